#pragma once

/* RFC 6238, with the parameters that every authenticator app takes: HMAC-SHA-1, 6 digits, 30 seconds. */

#include <stdbool.h>
#include <stdint.h>

#define TOTP_DIGITS 6
#define TOTP_STEP_SECONDS 30
#define TOTP_SEED_TEXT_SIZE 33

typedef struct TotpSeed {
        uint8_t bytes[20];
} TotpSeed;

void totp_seed_generate(TotpSeed *ret);
void totp_seed_wipe(TotpSeed *seed);

/* In the base32 of RFC 4648. */
void totp_seed_format(const TotpSeed *seed, char ret[TOTP_SEED_TEXT_SIZE]);

/* The code for so many steps since 1970. Fails only if OpenSSL does. */
bool totp_code(const TotpSeed *seed, int64_t step, char ret[TOTP_DIGITS + 1]);
