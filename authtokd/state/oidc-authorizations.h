#pragma once

/* The sign-ins that are under way at providers. They are in memory only, in bounded numbers. Any thread may
 * call these. Times are uptime. */

#include <sys/types.h>

#include "authtokd/base/verdict.h"
#include "authtokd/store/records.h"
#include "common/protocol/url.h"

/* 258 random bits. */
#define HANDSHAKE_SECRET_SIZE 44

/* What a provider has vouched for. */
typedef struct Identity {
        char subject[SUBJECT_MAX + 1];
        char email[EMAIL_MAX + 1];  /* Empty unless it counts as verified. */
        char domain[EMAIL_MAX + 1]; /* Empty: none that can be trusted. */
} Identity;

typedef struct Handshake {
        char id[HANDSHAKE_SECRET_SIZE];
        uid_t uid;
        char network[ORIGIN_SIZE]; /* With the uid, its origin, as the limits count them. */
        char provider[WORD_MAX + 1], issuer[SETTING_SIZE];
        usec_t expires_at, next_try_at;

        char verifier[HANDSHAKE_SECRET_SIZE];

        /* The code flow. */
        char redirect_uri[URL_SIZE];
        char state[HANDSHAKE_SECRET_SIZE], nonce[HANDSHAKE_SECRET_SIZE];

        /* The device flow. */
        char device_code[PROVIDER_CODE_MAX / 2 + 1];
        usec_t interval;

        Identity identity; /* Its subject is empty until the provider has answered. */
} Handshake;

void handshake_wipe(Handshake *handshake);

static inline bool handshake_is_device(const Handshake *handshake) {
        return isempty(handshake->redirect_uri);
}

typedef struct Handshakes Handshakes;

Handshakes *handshakes_new(void);
void handshakes_free(Handshakes *handshakes);

/* When there are too many, the uid's origin that has most loses its oldest. */
Verdict handshakes_add(Handshakes *handshakes, const Handshake *handshake, usec_t now);

/* Gives a copy. */
bool handshakes_find(Handshakes *handshakes, const char *id, usec_t now, Handshake *ret);

/* Succeeds if the time for the next try has come. Then nobody else's does, until handshakes_update(). */
bool handshakes_claim(Handshakes *handshakes, const char *id, usec_t now, Handshake *ret);
void handshakes_update(Handshakes *handshakes, const Handshake *handshake);

/* Only one caller is told that it was there. */
bool handshakes_remove(Handshakes *handshakes, const char *id);
