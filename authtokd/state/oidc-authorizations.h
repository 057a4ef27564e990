#pragma once

/* The sign-ins that are under way at providers. They are in memory only, in bounded numbers. Any thread may
 * call these. Times are uptime. */

#include <sys/types.h>

#include "authtokd/base/verdict.h"
#include "authtokd/store/records.h"
#include "common/protocol/url.h"

/* 258 random bits. */
#define OIDC_SECRET_SIZE 44

/* What a provider has vouched for. */
typedef struct Identity {
        char subject[SUBJECT_MAX + 1];
        char email[EMAIL_MAX + 1];  /* Empty unless it counts as verified. */
        char domain[EMAIL_MAX + 1]; /* Empty: none that can be trusted. */
} Identity;

typedef struct OidcAuthorization {
        char id[OIDC_SECRET_SIZE];
        uid_t uid;
        char network[ORIGIN_SIZE]; /* With the uid, its origin, as the limits count them. */
        char provider[WORD_MAX + 1], issuer[SETTING_SIZE];
        usec_t expires_at, next_try_at;

        char verifier[OIDC_SECRET_SIZE];

        /* The code flow. */
        char redirect_uri[URL_SIZE];
        char state[OIDC_SECRET_SIZE], nonce[OIDC_SECRET_SIZE];

        /* The device flow. */
        char device_code[PROVIDER_CODE_MAX / 2 + 1];
        usec_t interval;

        Identity identity; /* Its subject is empty until the provider has answered. */
} OidcAuthorization;

void oidc_authorization_wipe(OidcAuthorization *authorization);

static inline bool oidc_authorization_is_device(const OidcAuthorization *authorization) {
        return isempty(authorization->redirect_uri);
}

typedef struct OidcAuthorizations OidcAuthorizations;

OidcAuthorizations *oidc_authorizations_new(void);
void oidc_authorizations_free(OidcAuthorizations *oidc_authorizations);

/* When there are too many, the uid's origin that has most loses its oldest. */
Verdict oidc_authorizations_add(OidcAuthorizations *oidc_authorizations,
                                const OidcAuthorization *authorization, usec_t now);

/* Gives a copy. */
bool oidc_authorizations_find(OidcAuthorizations *oidc_authorizations, const char *id, usec_t now,
                              OidcAuthorization *ret);

/* Succeeds if the time for the next try has come. Then nobody else's does, until
 * oidc_authorizations_update(). */
bool oidc_authorizations_claim(OidcAuthorizations *oidc_authorizations, const char *id, usec_t now,
                               OidcAuthorization *ret);
void oidc_authorizations_update(OidcAuthorizations *oidc_authorizations,
                                const OidcAuthorization *authorization);

/* Only one caller is told that it was there. */
bool oidc_authorizations_remove(OidcAuthorizations *oidc_authorizations, const char *id);
