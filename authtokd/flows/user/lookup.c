#include "authtokd/flows/user/lookup.h"

#include <ctype.h>

#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/profile.h"
#include "common/token/short-id.h"
#include "common/util/text.h"

#define PREFIX_MIN 4
#define BY_USER "\"authtok revoke --user NAME\" ends all of a user's"

Verdict lookup_user(Flow *flow, const char *name, UserRecord *ret) {
        TRY(flow_check_length(flow, "name", name, USER_NAME_MAX));

        Verdict verdict = store_find_user(flow->store, name, ret);
        if (verdict == VERDICT_USER_NOT_FOUND)
                return flow_refuse(
                        flow, verdict,
                        "no user \"%s\": \"authtok user list\" shows them all, and \"authtok user add\" makes one",
                        name);
        return verdict;
}

Verdict lookup_refuse_disabled(Flow *flow, const UserRecord *user) {
        if (!user->disabled)
                return VERDICT_OK;
        return flow_refuse(flow, VERDICT_NOT_AUTHORIZED,
                           "user \"%s\" is disabled: run \"authtok user enable\" first", user->name);
}

Verdict lookup_email(Flow *flow, const char *email, UserRecord *ret) {
        char old_key[EMAIL_KEY_SIZE];
        UserRecord wanted = {};

        Verdict verdict = profile_set_email(flow, &wanted, email);
        flow->report.message[0] = 0;
        TRY(verdict_is_refusal(verdict) ? VERDICT_USER_NOT_FOUND : verdict);
        if (!email_key_make_old(wanted.email, old_key))
                return VERDICT_FAULT;

        /* Of two users who had one address before it was normalised, each is found by their own spelling. */
        verdict = streq(old_key, wanted.email_key) ? VERDICT_USER_NOT_FOUND
                                                   : store_find_user_by_email(flow->store, old_key, ret);
        return verdict == VERDICT_USER_NOT_FOUND
                       ? store_find_user_by_email(flow->store, wanted.email_key, ret)
                       : verdict;
}

Verdict lookup_name_or_email(Flow *flow, const char *name_or_email, UserRecord *ret) {
        TRY(flow_check_length(flow, "name", name_or_email, USER_NAME_MAX));

        Verdict verdict = store_find_user(flow->store, name_or_email, ret);
        return verdict == VERDICT_USER_NOT_FOUND ? lookup_email(flow, name_or_email, ret) : verdict;
}

Verdict lookup_own_or_authorized(Flow *flow, const char *name, Action action, UserRecord *ret) {
        if (isempty(name) || !flow->caller.privileged) {
                Verdict own = binding_find_caller(flow, ret);

                if (isempty(name) || verdict_is_need(own) || (own == VERDICT_OK && streq(ret->name, name)))
                        return own;
        }
        TRY(flow_authorize(flow, action));
        return lookup_user(flow, name, ret);
}

static Verdict parse_prefix(Flow *flow, const char *id, char ret[UUID_SIZE]) {
        size_t length = strspn(id, "0123456789abcdefABCDEF-");

        /* It is not echoed: it may be a token. */
        if (id[length] || length < PREFIX_MIN || length >= UUID_SIZE)
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "that is not a session ID, its short form, or its first %d or more characters. \"authtok sessions\" lists sessions, " BY_USER
                        ", and --token-stdin that of a token",
                        PREFIX_MIN);
        for (size_t i = 0; i <= length; i++)
                ret[i] = (char) tolower((unsigned char) id[i]);
        return VERDICT_OK;
}

/* Leaves the ID as it is if nothing matches. The start of anybody's ID goes before a short ID, so that a text
 * means one session whoever gives it. */
static Verdict expand_short_id(Flow *flow, const char *user_id, const char *text, char id[UUID_SIZE]) {
        char other[UUID_SIZE];
        int64_t count;

        if (strlen(text) != SHORT_ID_LENGTH)
                return VERDICT_OK;
        TRY(store_match_sessions(flow->store, NULL, text, &count, other));
        if (count > 0)
                return VERDICT_OK;

        TRY(store_match_short_id(flow->store, user_id, text, &count, id));
        if (count > 1)
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "more than one session has the short ID %s: give the whole ID, which \"authtok sessions --json\" shows",
                        text);
        return VERDICT_OK;
}

/* Among one user's sessions, or for NULL among all. */
static Verdict find_session(Flow *flow, const char *user_id, const char *prefix, SessionRecord *ret,
                            UserRecord *ret_user) {
        char id[UUID_SIZE];
        int64_t count;

        TEXT_COPY(prefix, id);
        TRY(store_match_sessions(flow->store, user_id, prefix, &count, id));
        if (count > 1)
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "more than one session starts with %s: give its short ID, or more of the ID", prefix);
        if (count == 0)
                TRY(expand_short_id(flow, user_id, prefix, id));

        /* A whole or short ID also finds a revoked session, so that revoking twice is no error. */
        TRY(store_find_session(flow->store, id, ret, ret_user));
        return !user_id || streq(user_id, ret->user_id) ? VERDICT_OK : VERDICT_SESSION_NOT_FOUND;
}

Verdict lookup_session(Flow *flow, const char *id, SessionRecord *ret, UserRecord *ret_user) {
        char prefix[UUID_SIZE];
        Verdict verdict;
        UserRecord own;

        TRY(parse_prefix(flow, id, prefix));
        verdict = flow->caller.privileged ? VERDICT_USER_NOT_FOUND : binding_find_caller(flow, &own);
        if (verdict_is_need(verdict))
                return verdict;
        if (verdict == VERDICT_OK) {
                verdict = find_session(flow, own.id, prefix, ret, ret_user);
                if (verdict != VERDICT_SESSION_NOT_FOUND)
                        return verdict;
        }

        TRY(flow_authorize(flow, ACTION_MANAGE_SESSIONS));
        verdict = find_session(flow, NULL, prefix, ret, ret_user);
        if (verdict == VERDICT_SESSION_NOT_FOUND)
                return flow_refuse(flow, verdict,
                                   "no session %s: \"authtok sessions --all-users\" shows them, and " BY_USER,
                                   prefix);
        return verdict;
}
