#include "authtokd/flows/admin/guests.h"

#include "authtokd/flows/admin/issue.h"
#include "authtokd/flows/core/ask-guest-helper.h"
#include "authtokd/flows/session/revoke.h"
#include "authtokd/flows/user/account.h"
#include "authtokd/flows/user/lookup.h"
#include "authtokd/flows/user/profile.h"
#include "common/util/text.h"

/* The registry has whole seconds of wall time. */
#define DEADLINE_TOLERANCE_SECONDS 1

static Verdict read_status(Flow *flow, GuestCheck *check) {
        Verdict verdict = guest_status(flow, check->name, &check->status);

        check->exists = verdict != VERDICT_USER_NOT_FOUND;
        return check->exists ? verdict : VERDICT_OK;
}

/* Returns what to ask of the helper, or NULL. Only a new token opens an account, never this. */
static const char *operation_due(const Flow *flow, const GuestCheck *check) {
        const GuestStatus *status = &check->status;
        GuestState state = guest_status_state(status);

        if (check->exists && check->remove && isempty(status->user_id))
                return "remove";
        if (check->exists && state != GUEST_OPEN && state != GUEST_CLOSED)
                return "close";
        if (check->exists && state == GUEST_OPEN &&
            llabs(guest_until(flow, status->ends.deadline) - status->guest.until) >
                    DEADLINE_TOLERANCE_SECONDS)
                return "set-deadline";
        if (check->exists && state == GUEST_CLOSED && check->has_login)
                return "check";
        return check->report ? "report" : NULL;
}

/* Under the guest's lock. */
static Verdict settle(Flow *flow, GuestCheck *check) {
        TRY(read_status(flow, check));
        const char *operation = operation_due(flow, check);
        if (!operation)
                return VERDICT_OK;

        Verdict verdict =
                ask_guest_helper(flow,
                                 json_pack("{ss ss sI}", "do", operation, "name", check->name, "until",
                                           (json_int_t) guest_until(flow, check->status.ends.deadline)),
                                 &check->audited, NULL);
        TRY(read_status(flow, check));
        return verdict;
}

Verdict flow_check_guest(Flow *flow, GuestCheck *check) {
        GUEST_LOCK(lock);

        TRY(read_status(flow, check));
        if (!operation_due(flow, check))
                return VERDICT_OK;
        TRY(flow_need_guest_helper(flow));
        guest_lock(flow->context->guest_helper, check->name, &lock);
        return settle(flow, check);
}

/* An account that userdel has deleted is no guest's, whatever the registry still says. */
static Verdict is_guests_name(Flow *flow, const char *name, bool *ret) {
        Account account = {};
        Guest guest;

        Verdict verdict = guest_find(flow, name, &guest);
        *ret = false;
        if (verdict != VERDICT_OK)
                return verdict == VERDICT_USER_NOT_FOUND ? VERDICT_OK : verdict;
        TEXT_COPY(name, account.name);
        TRY(account_read_mark(flow->context->marks_folder, &account));
        *ret = streq(account.deletion_mark, guest.deletion_mark);
        return VERDICT_OK;
}

static Verdict check_request(Flow *flow, const char *name, const GuestOptions *asked,
                             const SessionRecord *session) {
        const Config *config = flow->context->config;
        char groups[GUEST_GROUPS_SIZE] = "";

        if (!guest_name_is_valid(name))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, GUEST_NAME_RULE);
        if (!WORDS_ADD_ALL(groups, strempty(asked->groups)))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "a group's name is " WORD_RULE "; all of them, %d bytes",
                                   GUEST_GROUPS_SIZE - 1);
        if (session->deadline == 0)
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "a guest's refresh token needs --ttl, or they could stay for as long as they kept using it");
        if (!flow->context->guest_registry)
                return flow_refuse(flow, VERDICT_NOT_AUTHORIZED,
                                   "this authtokd was started with --state-dir, and so has no guests");
        if (config->guests.uid_min < config->first_uid && !config->allow_system)
                return flow_refuse(
                        flow, VERDICT_NOT_AUTHORIZED,
                        "a guest would get no tokens, since authtokd.conf has uid_min of [guests] below first_uid of [accounts]");
        return VERDICT_OK;
}

/* A user who exists already is never made a guest. Leaves the ID empty if there is none. */
static Verdict find_user(Flow *flow, const char *name, bool is_known, UserRecord *ret) {
        Verdict verdict = store_find_user(flow->store, name, ret);

        if (verdict == VERDICT_USER_NOT_FOUND) {
                ret->id[0] = 0;
                return VERDICT_OK;
        }
        TRY(verdict);
        verdict = is_known ? guest_of_user(flow, ret, &(Guest){}) : VERDICT_USER_NOT_FOUND;
        if (verdict == VERDICT_USER_NOT_FOUND)
                return flow_refuse(
                        flow, VERDICT_NAME_TAKEN,
                        "the user \"%s\" exists, and is not a guest: choose another name, or leave out --guest. \"authtok user remove\" frees the name",
                        name);
        TRY(verdict);
        return lookup_refuse_disabled(flow, ret);
}

/* The helper checks for itself. Asking first keeps it from waiting for a directory. */
static Verdict check_no_account(Flow *flow, const char *name) {
        Verdict verdict = account_by_name(flow, name, &(Account){});

        if (verdict == VERDICT_OK)
                return flow_refuse(
                        flow, VERDICT_NAME_TAKEN,
                        "the Unix account \"%s\" exists, and authtok did not make it: choose another name, or leave out --guest",
                        name);
        if (verdict == VERDICT_DIRECTORY_DOWN)
                return flow_refuse(
                        flow, verdict,
                        "the directory does not say whether it has an account \"%s\": try again when it is up",
                        name);
        return verdict_is_refusal(verdict) ? VERDICT_OK : verdict;
}

static Verdict add_user(Flow *flow, const Guest *guest, UserRecord *ret) {
        TRY(profile_new(flow, guest->name, ret));
        ret->uid = guest->uid;
        TEXT_COPY(guest->deletion_mark, ret->deletion_mark);
        return store_add_user(flow->store, ret);
}

/* Revoking does not wait for the guest's lock. A new token must not save the visit that it has ended. */
static Verdict check_visit_goes_on(Flow *flow, const UserRecord *user) {
        GuestStatus status;

        TRY(guest_status(flow, user->name, &status));
        return guest_status_state(&status) == GUEST_OPEN ? VERDICT_OK : VERDICT_SESSION_REVOKED;
}

/* For an account that was closed without the daemon. Its tokens must not come back with it, even if this
 * issue fails half-way. */
static Verdict revoke_last_visit(Flow *flow, const UserRecord *user) {
        TRANSACTION(transaction);

        TRY(flow_begin(flow, &transaction));
        TRY(revoke_sessions_of(flow, user, (SessionChoice){}, &(Revocation){}));
        return store_commit(&transaction);
}

static Verdict open_session(Flow *flow, const Opening *opening, Grant *grant) {
        TRANSACTION(transaction);

        TRY(flow_begin(flow, &transaction));
        TRY(find_user(flow, opening->guest.name, true, &grant->user));
        if (isempty(grant->user.id))
                TRY(add_user(flow, &opening->guest, &grant->user));
        else if (streq(opening->home, "unchanged"))
                TRY(check_visit_goes_on(flow, &grant->user));
        TRY(grant_open(flow, grant));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

/* Leaves the guest as it was, or closed. */
static void undo_opening(Flow *flow, GuestCheck *check, const Guest *before) {
        Report report = flow->report;

        if (settle(flow, check) == VERDICT_OK && check->exists && check->status.guest.state == GUEST_OPEN &&
            !streq(check->status.guest.groups, before->groups))
                (void) ask_guest_helper(flow,
                                        json_pack("{ss ss ss}", "do", "set-groups", "name", check->name,
                                                  "groups", before->groups),
                                        NULL, NULL);
        /* The caller is told of the first failure. */
        flow->report = report;
}

/* The account comes first, since sshd garbles the password of a user whom it does not know. */
static Verdict open_and_issue(Flow *flow, const GuestCheck *check, const GuestOptions *asked, Grant *grant,
                              Opening *ret) {
        const GuestStatus *before = &check->status;
        json_auto_t *reply = NULL;

        bool goes_on = check->exists && guest_status_state(before) == GUEST_OPEN;
        usec_t deadline = goes_on && before->ends.deadline > grant->session.deadline
                                  ? before->ends.deadline
                                  : grant->session.deadline;

        if (!goes_on && before->ends.expires_at != 0) {
                TRY(store_find_user(flow->store, check->name, &grant->user));
                TRY(revoke_last_visit(flow, &grant->user));
        }
        TRY(ask_guest_helper(flow,
                             json_pack("{ss ss sI ss sb sb}", "do", "open", "name", check->name, "until",
                                       (json_int_t) guest_until(flow, deadline), "groups",
                                       strempty(asked->groups), "keep_home", asked->keep_home, "fresh",
                                       !goes_on),
                             NULL, &reply));
        TEXT_COPY(json_text(reply, "home"), ret->home);
        TRY(guest_find(flow, check->name, &ret->guest));
        return open_session(flow, ret, grant);
}

static Verdict join_or_begin_visit(Flow *flow, GuestCheck *check, const GuestOptions *asked, Grant *grant,
                                   Opening *ret) {
        Verdict verdict = open_and_issue(flow, check, asked, grant, ret);

        if (verdict != VERDICT_SESSION_REVOKED)
                return verdict;
        /* The visit ended meanwhile, so this token begins the next. */
        TRY(read_status(flow, check));
        return open_and_issue(flow, check, asked, grant, ret);
}

static Verdict issue_to_guest(Flow *flow, const char *name, const GuestOptions *asked, Grant *ret,
                              Opening *ret_opening) {
        Effect watch = { EFFECT_WATCH_GUEST };
        GuestCheck check = {};
        GUEST_LOCK(lock);

        TRY(flow_need_guest_helper(flow));
        TEXT_COPY(name, check.name);
        guest_lock(flow->context->guest_helper, check.name, &lock);

        TRY(read_status(flow, &check));
        const Guest before = check.status.guest;
        Verdict verdict = join_or_begin_visit(flow, &check, asked, ret, ret_opening);
        if (verdict != VERDICT_OK)
                undo_opening(flow, &check, &before);
        else
                TEXT_COPY(ret->user.id, watch.guest.user_id);

        TEXT_COPY(name, watch.guest.name);
        TRY(flow_add_effect(flow, &watch));
        return verdict;
}

Verdict flow_issue_and_open(Flow *flow, const char *name, const SessionOptions *options,
                            const GuestOptions *asked, Grant *ret, Opening *ret_opening) {
        bool is_known;

        *ret_opening = (Opening){};
        flow_audit(flow, EVENT_ISSUE, name);
        TRY(is_guests_name(flow, name, &is_known));
        if (!asked->guest && !is_known) {
                if (asked->groups || asked->keep_home)
                        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                           "--group and --keep-home go with --guest");
                return flow_issue(flow, name, options, ret);
        }

        TRY(grant_draft(flow, options, TOKEN_LOGIN, ret));
        TRY(check_request(flow, name, asked, &ret->session));
        TRY(flow_authorize(flow, ACTION_ISSUE_GUEST));
        if (!is_known)
                TRY(check_no_account(flow, name));
        TRY(find_user(flow, name, is_known, &ret->user));
        return issue_to_guest(flow, name, asked, ret, ret_opening);
}
