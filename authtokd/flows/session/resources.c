#include "authtokd/flows/session/resources.h"

#include <inttypes.h>
#include <stdio.h>
#include <systemd/sd-login.h>

#include "authtokd/flows/user/account.h"
#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/scope.h"
#include "authtokd/host/login-processes.h"
#include "common/util/text.h"

/* Later on it would end logins that nobody meant. */
#define TERMINATE_USER_WITHIN MINUTE
/* Fixed before polkit 127, and its default since. */
#define POLKIT_KEEPS_FOR (5 * MINUTE)
/* How soon the ticket is dropped that a sudo writes after its token has ended. */
#define PROMPT_POLL (25 * MSEC)

Verdict resource_add(Flow *flow, Resource *resource, const char *session_id, const UserRecord *user) {
        TEXT_COPY(session_id, resource->session_id);
        TEXT_COPY(user->id, resource->user_id);
        TEXT_COPY(user->name, resource->user);
        resource->created_at = flow->now.wall;

        Effect added = { EFFECT_NEW_RESOURCE };
        TEXT_COPY(resource->id, added.resource);
        TRY(resource_table_put(flow->context->resources, resource));
        return flow_add_effect(flow, &added);
}

Verdict resource_add_processes(Flow *flow, const char *session_id, const UserRecord *user) {
        Resource processes = { .kind = RESOURCE_PROCESSES,
                               .uid = user->uid,
                               .expires_at = flow->now.steady + TERMINATE_USER_WITHIN };

        snprintf(processes.id, sizeof processes.id, "user-%" PRIi64, user->uid);
        return resource_add(flow, &processes, session_id, user);
}

static bool logind_knows(const char *session) {
        return sd_session_get_uid(session, &(uid_t){ 0 }) >= 0;
}

static bool find_logind_session(Resource *login) {
        _cleanup_(freep) char *session = NULL;

        /* systemd moves the host into a session before logind has recorded it, or timed it. */
        if (login->enclosed || !isempty(login->logind_session) ||
            !process_may_be_in_session(process_id(login->id)) ||
            sd_pid_get_session(process_id(login->id), &session) < 0 || !logind_knows(session))
                return false;

        /* If the process is still ours after that, the session was too. */
        login->seen_at = clock_awake();
        return process_is_alive(login->id) && TEXT_COPY(session, login->logind_session);
}

/* pam_loginuid comes before pam_systemd, so a login that has none by then never gets one. */
static bool find_audit_session(Resource *login) {
        uint32_t id;

        if (login->audit_session != 0)
                return false;
        if (host_own_audit_session(process_id(login->id), (uid_t) login->uid, &id) &&
            process_is_alive(login->id)) {
                login->audit_session = id;
                login->seen_at = login->seen_at ?: clock_awake();
        } else if (!isempty(login->logind_session) || login->enclosed)
                login->audit_session = -1;
        return login->audit_session != 0;
}

bool login_locate(Resource *login) {
        bool news = find_logind_session(login);

        return find_audit_session(login) || news;
}

static bool login_is_open(const Flow *flow, const Resource *login) {
        /* An earlier version may have recorded one. */
        if (service_elevates(flow, login->service) || !process_is_of_this_boot(login->id))
                return false;
        return process_is_alive(login->id) ||
               (!isempty(login->logind_session) && logind_knows(login->logind_session)) ||
               (login->audit_session > 0 &&
                audit_session_is_alive((uint32_t) login->audit_session, login->seen_at));
}

Verdict resource_add_login(Flow *flow, Resource *login, bool made_logind_session, const char *session_id,
                           const UserRecord *user) {
        login->uid = user->uid;
        (void) login_locate(login);

        /* Within somebody's login, logind makes no new session. */
        if (!isempty(login->logind_session) && !made_logind_session) {
                login->enclosed = true;
                login->logind_session[0] = 0;
        }
        return resource_add(flow, login, session_id, user);
}

Verdict logins_of(const Flow *flow, const char *session_id, Resource **ret, size_t *ret_count) {
        size_t count;

        TRY(resource_table_list(flow->context->resources, session_id, ret, &count));
        *ret_count = 0;
        for (Resource *login = *ret; login < *ret + count; login++) {
                if (login->kind != RESOURCE_LOGIN)
                        continue;
                (void) login_locate(login);
                if (!login_is_open(flow, login))
                        continue;
                if (session_id)
                        terminal_of_login(process_id(login->id), login->logind_session, login->tty,
                                          sizeof login->tty);
                (*ret)[(*ret_count)++] = *login;
        }
        return VERDICT_OK;
}

Verdict sessions_with_logins(const Flow *flow, char **ret) {
        _cleanup_(freep) Resource *logins = NULL;
        json_auto_t *ids = json_array();
        size_t count;

        TRY(logins_of(flow, NULL, &logins, &count));
        for (size_t i = 0; i < count; i++)
                if (json_array_append_new(ids, json_string(logins[i].session_id)) < 0)
                        return VERDICT_FAULT;
        *ret = json_dumps(ids, JSON_COMPACT);
        return *ret ? VERDICT_OK : VERDICT_FAULT;
}

/* An earlier version did not record the uid, which finding the audit session takes. */
static void update_login(Flow *flow, Resource *login, const UserRecord *user) {
        if (login->audit_session == 0 && user)
                login->uid = user->uid;
        if (login_locate(login))
                (void) resource_table_put(flow->context->resources, login);
}

/* The steady time from which the resource must be gone: 0 for at once, INT64_MAX for never. No clean-up takes
 * a session that has a login, so without one its user was removed. */
static usec_t end_of(const Resource *resource, const SessionRecord *session) {
        if (!session)
                return 0;
        if (resource->kind != RESOURCE_LOGIN)
                return session->revoked_at != 0 || session->evicted_at != 0 ? 0 : resource->expires_at ?: session->expires_at;
        if (session->revoked_at != 0 && !session->keep_running)
                return 0;
        return session->end_at_expiry ? session->expires_at : INT64_MAX;
}

/* Nothing can be run as an account that is gone. One that a directory does not list gets a day to return. */
static Verdict check_tickets(Flow *flow, CloseCheck *check) {
        Verdict verdict = account_by_uid(flow, (uid_t) check->resource.uid, &(Account){});

        if (verdict == VERDICT_USER_NOT_FOUND ||
            (verdict == VERDICT_ACCOUNT_MISSING && flow->now.wall - check->resource.created_at > DAY))
                check->decision = CLOSE_NOT_NEEDED;
        return verdict_is_need(verdict) ? verdict : VERDICT_OK;
}

/* sudo-rs writes its ticket before the account stage can refuse it. So what a sudo leaves that had taken the
 * token before it ended is dropped once that sudo has exited. */
static Verdict check_prompt(Flow *flow, CloseCheck *check) {
        if (!process_is_alive(check->resource.id)) {
                if (check->decision == CLOSE_NOW)
                        return check_tickets(flow, check);
                check->decision = CLOSE_NOT_NEEDED;
        } else if (check->decision == CLOSE_NOW) {
                check->decision = CLOSE_LATER;
                check->time_left = PROMPT_POLL;
        }
        return VERDICT_OK;
}

static void check_polkit(CloseCheck *check) {
        usec_t lapses_in = check->resource.seen_at + POLKIT_KEEPS_FOR - clock_awake();

        if (lapses_in <= 0)
                check->decision = CLOSE_NOT_NEEDED;
        else if (check->decision == CLOSE_NOW)
                check->time_left = lapses_in;
}

/* The uid of a deleted account may be somebody else's by now. */
static Verdict check_processes(Flow *flow, CloseCheck *ret) {
        UserRecord user;

        if (ret->resource.expires_at <= flow->now.steady)
                return VERDICT_OK;

        Verdict verdict = store_find_user(flow->store, ret->resource.user, &user);
        if (verdict == VERDICT_OK && user.uid == ret->resource.uid) {
                verdict = binding_check(flow, &user);
                ret->decision = verdict == VERDICT_OK ? CLOSE_NOW : CLOSE_NOT_NEEDED;
        }
        if (verdict == VERDICT_ACCOUNT_MISSING)
                return VERDICT_DIRECTORY_DOWN;
        return verdict_is_refusal(verdict) ? VERDICT_OK : verdict;
}

Verdict flow_check_resource(Flow *flow, const char *id, CloseCheck *ret) {
        Resource *resource = &ret->resource;
        SessionRecord session;
        UserRecord user;

        ret->decision = CLOSE_NOT_NEEDED;
        if (!resource_table_find(flow->context->resources, id, resource))
                return VERDICT_OK;
        if (resource->kind == RESOURCE_PROCESSES)
                return check_processes(flow, ret);

        Verdict found = store_find_session(flow->store, resource->session_id, &session, &user);
        if (found != VERDICT_SESSION_NOT_FOUND)
                TRY(found);
        ret->time_left = end_of(resource, found == VERDICT_OK ? &session : NULL) - flow->now.steady;
        ret->decision = ret->time_left > 0 ? CLOSE_LATER : CLOSE_NOW;

        switch (resource->kind) {
        case RESOURCE_LOGIN:
                update_login(flow, resource, found == VERDICT_OK ? &user : NULL);
                if (!login_is_open(flow, resource))
                        ret->decision = CLOSE_NOT_NEEDED;
                return VERDICT_OK;
        case RESOURCE_SUDO_PROMPT:
                return check_prompt(flow, ret);
        case RESOURCE_POLKIT:
                check_polkit(ret);
                return VERDICT_OK;
        default:
                return ret->decision == CLOSE_NOW ? check_tickets(flow, ret) : VERDICT_OK;
        }
}

Verdict flow_record_ending(Flow *flow, const CloseCheck *check, const char *failure) {
        static const Event events[] = { [RESOURCE_LOGIN] = EVENT_CLOSE_LOGIN,
                                        [RESOURCE_SUDO_TICKETS] = EVENT_DROP_SUDO_TICKETS,
                                        [RESOURCE_PROCESSES] = EVENT_TERMINATE_USER,
                                        [RESOURCE_SUDO_PROMPT] = EVENT_DROP_SUDO_TICKETS,
                                        [RESOURCE_POLKIT] = EVENT_DROP_POLKIT };
        const Resource *resource = &check->resource;
        const char *place = isempty(resource->remote_host) ? resource->tty : resource->remote_host;

        flow_audit(flow, events[resource->kind], resource->user);
        TEXT_COPY(resource->session_id, flow->report.audit.session_id);
        TEXT_COPY(resource->service, flow->report.audit.service);
        if (failure)
                flow_audit_detail(flow, "%s", failure);
        else if (resource->kind == RESOURCE_POLKIT)
                flow_audit_detail(
                        flow, "polkit cannot drop what it keeps for a terminal, for up to %" PRIi64 " s more",
                        (check->time_left + SECOND - 1) / SECOND);
        else if (resource->kind == RESOURCE_LOGIN && isempty(resource->logind_session))
                flow_audit_detail(flow, "audit session %" PRIi64 ", from %s", resource->audit_session, place);
        else if (resource->kind == RESOURCE_LOGIN)
                flow_audit_detail(flow, "logind session %s, from %s", resource->logind_session, place);
        return failure ? VERDICT_NOT_CLOSED : VERDICT_OK;
}
