#pragma once

/* The user's saved sign-in: a grant, with "expires_at" in place of "expires_in". Its lock is held from
 * reading to saving, so commands that run side by side never spend one refresh token twice. */

#include "authtok/bus/client.h"
#include "authtok/credentials/cache.h"

typedef struct SignIn {
        CredentialCache cache;
        json_t *grant;
} SignIn;

void sign_in_close(SignIn *sign_in);
#define SIGN_IN(name) _cleanup_(sign_in_close) SignIn name = { .cache = { .folder = -1, .lock = -1 } }

/* Takes the lock, and reads nothing. */
Status sign_in_lock(SignIn *sign_in);

/* Takes the lock and reads the grant. If there is none, that stays NULL. */
Status sign_in_load(SignIn *sign_in);

/* As sign_in_load(), but fails if there is none, and makes sure that the access token is good. */
Status sign_in_load_fresh(SignIn *sign_in, bool force_refresh);

/* Makes a call that returns a grant, and saves that. Takes the arguments. */
Status sign_in_renew(SignIn *sign_in, const char *method, const char *signature, json_t *arguments);

/* As client_try(), with a good access token put before the arguments. */
Status sign_in_try(const char *method, const char *signature, json_t *arguments, const char *expected,
                   Refusal *ret_refusal, json_t **ret);

/* The same for a call that ends the sign-in, which is then deleted. */
Status sign_in_try_last(const char *method, const char *signature, json_t *arguments, const char *expected,
                        Refusal *ret_refusal, json_t **ret);

/* Gives the user who is signed in. It keeps no lock, so prompts may follow. */
Status sign_in_user(json_t **ret);

Status sign_in_save(SignIn *sign_in, json_t *grant);

const char *sign_in_access_token(const SignIn *sign_in);

/* The grant without its tokens, or NULL. */
json_t *sign_in_summary(const SignIn *sign_in);
