#include "authtokd/flows/admin/users.h"

#include "authtokd/flows/oidc/identities.h"
#include "authtokd/flows/user/account.h"
#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/guest.h"
#include "authtokd/flows/user/lockout.h"
#include "authtokd/flows/user/lookup.h"
#include "authtokd/flows/user/password.h"
#include "authtokd/flows/user/profile.h"
#include "authtokd/flows/user/scope.h"
#include "authtokd/flows/user/second-factor.h"
#include "common/util/text.h"

Verdict flow_list_users(Flow *flow, Page page, UserVisitor *visit, void *userdata) {
        TRY(flow_authorize(flow, ACTION_INSPECT));
        TRY(flow_catch_up(flow));
        return store_list_users(flow->store, page, visit, userdata);
}

Verdict flow_get_user(Flow *flow, const char *name, UserDetails *ret) {
        TRY(flow_catch_up(flow));
        TRY(lookup_own_or_authorized(flow, name, ACTION_INSPECT, &ret->user));
        ret->binding = binding_check(flow, &ret->user);
        if (verdict_is_need(ret->binding))
                return ret->binding;
        return store_count_live_sessions(flow->store, ret->user.id, &flow->now, &ret->n_sessions);
}

static Verdict begin_change(Flow *flow, Event event, const char *name, Transaction *ret,
                            UserRecord *ret_user) {
        flow_audit(flow, event, name);
        TRY(flow_authorize(flow, ACTION_MANAGE_USERS));
        TRY(flow_begin(flow, ret));
        return lookup_user(flow, name, ret_user);
}

Verdict flow_disable_user(Flow *flow, const char *name, Revocation *ret) {
        TRANSACTION(transaction);
        UserRecord user;

        TRY(begin_change(flow, EVENT_DISABLE_USER, name, &transaction, &user));
        user.disabled = true;
        TRY(store_update_user(flow->store, &user));
        TRY(store_remove_codes(flow->store, user.id, PURPOSE_NONE));
        TRY(revoke_sessions_of(flow, &user, (SessionChoice){}, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_enable_user(Flow *flow, const char *name, UserRecord *ret) {
        TRANSACTION(transaction);

        TRY(begin_change(flow, EVENT_ENABLE_USER, name, &transaction, ret));
        ret->disabled = false;
        TRY(store_update_user(flow->store, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_unlock_user(Flow *flow, const char *name, UserRecord *ret) {
        TRANSACTION(transaction);

        TRY(begin_change(flow, EVENT_UNLOCK_USER, name, &transaction, ret));
        lockout_clear(ret);
        ret->quota_whole_at = 0;
        TRY(store_update_user(flow->store, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_remove_user(Flow *flow, const char *name, Revocation *ret) {
        Effect removal = { EFFECT_REMOVE_GUEST };
        TRANSACTION(transaction);
        UserRecord user;
        Guest guest;

        Verdict found = begin_change(flow, EVENT_REMOVE_USER, name, &transaction, &user);
        if (found != VERDICT_OK && found != VERDICT_USER_NOT_FOUND)
                return found;

        /* A guest has no user after a restore, or after a removal that failed half-way. */
        if ((found == VERDICT_OK ? guest_of_user(flow, &user, &guest) : guest_find(flow, name, &guest)) ==
            VERDICT_OK) {
                TEXT_COPY(name, removal.guest.name);
                TRY(flow_add_effect(flow, &removal));
        } else
                TRY(found);
        if (found == VERDICT_OK) {
                TRY(revoke_sessions_of(flow, &user, (SessionChoice){}, ret));
                TRY(store_remove_user(flow->store, user.id));
        }
        return flow_commit(flow, &transaction, VERDICT_OK);
}

static Verdict change_roles(Flow *flow, UserRecord *user, const UserChanges *changes) {
        char kept[ROLES_SIZE] = "";

        if (changes->roles)
                user->roles[0] = 0;
        TRY(profile_add_roles(flow, user, strempty(changes->roles)));
        TRY(profile_add_roles(flow, user, strempty(changes->add_roles)));

        FOREACH_WORD(role, strempty(changes->remove_roles))
                if (!words_contain(user->roles, role.text))
                        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the user has no role \"%s\"",
                                           role.text);
        FOREACH_WORD(role, user->roles)
                if (!words_contain(strempty(changes->remove_roles), role.text))
                        WORDS_ADD(kept, role.text);
        TEXT_COPY(kept, user->roles);
        return VERDICT_OK;
}

static Verdict change_profile(Flow *flow, UserRecord *user, const UserChanges *changes) {
        if (changes->email) {
                TRY(profile_set_email(flow, user, changes->email));
                user->email_vouched = !isempty(user->email);
        }
        if (changes->email_verified && isempty(user->email))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the user has no email to call verified");
        user->email_verified |= changes->email_verified;

        if (changes->extra_scope) {
                user->extra_scope[0] = 0;
                if (word_next(&(Word){ .rest = changes->extra_scope }))
                        TRY(scope_parse(flow, changes->extra_scope, user->extra_scope));
        }
        return change_roles(flow, user, changes);
}

static Verdict change_links(Flow *flow, const UserRecord *user, const UserChanges *changes) {
        if (changes->unlink)
                TRY(identity_unlink(flow, user, changes->unlink));
        if (!changes->link)
                return VERDICT_OK;
        TRY(guest_refuse(flow, user));
        return identity_await(flow, user, changes->link);
}

static Verdict bind_new_user(Flow *flow, UserRecord *user) {
        char why[sizeof flow->report.message];

        Verdict verdict = binding_make(flow, user);
        if (verdict != VERDICT_USER_NOT_FOUND)
                return verdict;
        TEXT_COPY(flow->report.message, why);
        return flow_refuse(flow, verdict, "%s. For a user of applications only, give --no-login", why);
}

static Verdict store_new_user(Flow *flow, const UserRecord *user) {
        Verdict verdict = store_add_user(flow->store, user);

        if (verdict != VERDICT_NAME_TAKEN)
                return verdict;
        return flow_refuse(flow, verdict,
                           "a user of that name exists already: \"authtok user set\" changes it");
}

Verdict flow_add_user(Flow *flow, const char *name, const UserChanges *changes, UserRecord *ret) {
        TRANSACTION(transaction);

        flow_audit(flow, EVENT_ADD_USER, name);
        TRY(profile_new(flow, name, ret));
        TRY(change_profile(flow, ret, changes));
        TRY(flow_authorize(flow, ACTION_MANAGE_USERS));
        bool bind = !changes->bind || *changes->bind;
        if (bind)
                TRY(account_prefetch(flow, name));
        if (changes->password)
                TRY(password_prepare(flow, ret, changes->password, NULL, ret->password_hash));

        TRY(flow_begin(flow, &transaction));
        if (bind)
                TRY(bind_new_user(flow, ret));
        TRY(store_new_user(flow, ret));
        TRY(change_links(flow, ret, changes));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

/* Whoever had the name until now may not be the account's owner, and must keep no way in. Nor may
 * applications, which know a user by ID, take the two for one. */
static Verdict forget_previous_holder(Flow *flow, UserRecord *user) {
        UserRecord fresh;

        TRY(profile_new(flow, user->name, &fresh));
        fresh.disabled = user->disabled;
        TRY(store_remove_user(flow->store, user->id));
        *user = fresh;
        return store_add_user(flow->store, user);
}

static Verdict change_binding(Flow *flow, UserRecord *user, bool bind, Revocation *revocation) {
        /* Unbinding revokes, so it waits for no directory. */
        Verdict now = bind ? binding_check(flow, user) : VERDICT_OK;

        if (!verdict_is_decided(now) || now == VERDICT_ACCOUNT_MISSING)
                return binding_explain(flow, user);
        if (bind ? now == VERDICT_OK : user->uid == NOT_BOUND)
                return VERDICT_OK;
        if (!bind && guest_refuse(flow, user) == VERDICT_GUEST)
                return flow_refuse(
                        flow, VERDICT_GUEST,
                        "a guest cannot be unbound: \"authtok user remove\" deletes the user and the account");

        TRY(revoke_sessions_of(flow, user, (SessionChoice){}, revocation));
        if (!bind) {
                /* By the time it is bound again, the name may be another person's. */
                user->unvouched = true;
                user->uid = NOT_BOUND;
                return VERDICT_OK;
        }
        if (user->unvouched || now == VERDICT_ACCOUNT_CHANGED)
                TRY(forget_previous_holder(flow, user));
        return binding_make(flow, user);
}

/* Whoever has lost their device has often tried wrong codes first. */
static Verdict remove_second_factor(Flow *flow, UserRecord *user) {
        if (user->has_totp) {
                TRY(flow_audit_extra(flow, EVENT_DISABLE_TOTP, user,
                                     &(AuditRecord){ .detail = "by an administrator" }));
                lockout_clear(user);
        }
        return second_factor_remove(flow, user);
}

static void audit_changes(Flow *flow, const UserChanges *changes, const UserRecord *user) {
        flow_audit_detail(flow, "%s%s%s%sroles: %s; extra scope: %s",
                          changes->password ? "new password; " : "", changes->email ? "new email; " : "",
                          changes->email_verified ? "email verified; " : "",
                          !changes->bind   ? ""
                          : *changes->bind ? "bound; "
                                           : "unbound; ",
                          isempty(user->roles) ? "none" : user->roles,
                          isempty(user->extra_scope) ? "none" : user->extra_scope);
}

Verdict flow_set_user(Flow *flow, const char *name, const UserChanges *changes, UserRecord *ret,
                      Revocation *ret_revocation) {
        char hash[PASSWORD_HASH_SIZE] = "";
        TRANSACTION(transaction);

        flow_audit(flow, EVENT_SET_USER, name);
        TRY(flow_authorize(flow, ACTION_MANAGE_USERS));
        TRY(lookup_user(flow, name, ret));
        if (changes->bind && *changes->bind)
                TRY(account_prefetch(flow, name));
        if (!isempty(changes->password))
                TRY(password_prepare(flow, ret, changes->password, NULL, hash));

        TRY(flow_begin(flow, &transaction));
        TRY(lookup_user(flow, name, ret));
        if (changes->bind)
                TRY(change_binding(flow, ret, *changes->bind, ret_revocation));
        TRY(change_profile(flow, ret, changes));
        if (changes->no_totp)
                TRY(remove_second_factor(flow, ret));
        if (changes->password) {
                TRY(password_replace(flow, ret, hash));
                TRY(revoke_sessions_of(flow, ret, (SessionChoice){ .only_sign_ins = true }, ret_revocation));
        }
        if (changes->email || changes->bind)
                TRY(store_remove_codes(flow->store, ret->id, PURPOSE_NONE));
        TRY(store_update_user(flow->store, ret));
        TRY(change_links(flow, ret, changes));

        audit_changes(flow, changes, ret);
        return flow_commit(flow, &transaction, VERDICT_OK);
}
