#include "authtok/credentials/sign-in.h"

#include <time.h>

#include "authtok/cli/interrupts.h"

/* A token that is about to expire would do so on its way to whoever asked for it. */
#define MARGIN_SECONDS 30

#define CACHE_NAME "sign-in"

void sign_in_close(SignIn *sign_in) {
        json_decref(TAKE(sign_in->grant));
        credential_cache_close(&sign_in->cache);
}

Status sign_in_lock(SignIn *sign_in) {
        return credential_cache_open(CACHE_NAME, &sign_in->cache);
}

Status sign_in_load(SignIn *sign_in) {
        /* Not being signed in takes no home folder. */
        if (!credential_cache_exists(CACHE_NAME))
                return STATUS_DONE;
        TRY(sign_in_lock(sign_in));
        return credential_cache_read(&sign_in->cache, &sign_in->grant);
}

const char *sign_in_access_token(const SignIn *sign_in) {
        return json_text(sign_in->grant, "access_token");
}

json_t *sign_in_summary(const SignIn *sign_in) {
        json_t *summary = json_copy(sign_in->grant);

        json_object_del(summary, "access_token");
        json_object_del(summary, "refresh_token");
        return summary;
}

Status sign_in_save(SignIn *sign_in, json_t *grant) {
        json_object_set_new(grant, "expires_at", json_integer(time(NULL) + json_number(grant, "expires_in")));
        json_object_del(grant, "expires_in");
        json_object_del(grant, "refresh_expires_in");

        json_decref(sign_in->grant);
        sign_in->grant = json_incref(grant);
        return credential_cache_write(&sign_in->cache, grant);
}

Status sign_in_renew(SignIn *sign_in, const char *method, const char *signature, json_t *arguments) {
        json_auto_t *owned = arguments, *grant = NULL;
        Refusal refusal;

        /* The new grant is all that is left once the call is made. So hold off Ctrl-C until it is saved, and
         * find out beforehand whether it can be. */
        HOLD_INTERRUPTS();
        TRY(credential_cache_write(&sign_in->cache, sign_in->grant));

        TRY(client_try(method, signature, TAKE(owned), "TokenExpired InvalidToken SecondFactorRequired",
                       &refusal, &grant));
        if (streq(refusal.name, "SecondFactorRequired"))
                return fail(STATUS_REFUSED, "this takes a sign-in that gave your second factor: run "
                                            "\"authtok login\", and try again");
        if (!grant)
                return fail(STATUS_REFUSED, "your sign-in has ended: run \"authtok login\"");
        return sign_in_save(sign_in, grant);
}

static bool is_about_to_expire(const json_t *claims) {
        int64_t left = json_number(claims, "exp") - time(NULL);

        return left < MARGIN_SECONDS && 2 * left <= json_number(claims, "exp") - json_number(claims, "iat");
}

Status sign_in_load_fresh(SignIn *sign_in, bool force_refresh) {
        json_auto_t *claims = NULL;

        TRY(sign_in_load(sign_in));
        if (!sign_in->grant)
                return fail(STATUS_REFUSED, "you are not signed in: run \"authtok login\"");

        /* Only the daemon knows whether it was revoked, or its key dropped. */
        if (!force_refresh && json_number(sign_in->grant, "expires_at") > time(NULL))
                TRY(client_try_token("Verify", "sa{sv}", json_pack("[s{}]", sign_in_access_token(sign_in)),
                                     &claims));
        if (claims && !is_about_to_expire(claims))
                return STATUS_DONE;
        return sign_in_renew(sign_in, "Refresh", "sa{sv}",
                             json_pack("[s{}]", json_text(sign_in->grant, "refresh_token")));
}

/* The arguments may be used again, with another token. NULL if memory has run out. */
static json_t *with_token(const SignIn *sign_in, json_t *arguments) {
        json_auto_t *all = json_pack("[s]", sign_in_access_token(sign_in));

        return json_array_extend(all, arguments) < 0 ? NULL : TAKE(all);
}

Status sign_in_try(const char *method, const char *signature, json_t *arguments, const char *expected,
                   Refusal *ret_refusal, json_t **ret) {
        json_auto_t *owned = arguments;
        SIGN_IN(sign_in);

        TRY(sign_in_load_fresh(&sign_in, false));
        return client_try(method, signature, with_token(&sign_in, owned), expected, ret_refusal, ret);
}

Status sign_in_try_last(const char *method, const char *signature, json_t *arguments, const char *expected,
                        Refusal *ret_refusal, json_t **ret) {
        json_auto_t *owned = arguments;
        SIGN_IN(sign_in);

        TRY(sign_in_load_fresh(&sign_in, false));

        /* The call may close the very login that this runs in. */
        HOLD_INTERRUPTS();
        TRY(client_try(method, signature, with_token(&sign_in, owned), expected, ret_refusal, ret));
        return isempty(ret_refusal->name) ? credential_cache_delete(&sign_in.cache) : STATUS_DONE;
}

Status sign_in_user(json_t **ret) {
        return sign_in_try("Me", "s", json_array(), "", &(Refusal){}, ret);
}
