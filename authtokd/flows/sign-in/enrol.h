#pragma once

/* A user who is signed in sets up a second factor, or removes it. It is on only once a first code has shown
 * that their app has the seed. */

#include "authtokd/crypto/totp.h"
#include "authtokd/flows/user/codes.h"

#define RECOVERY_CODES 10

typedef struct Enrolment {
        char uri[2560]; /* otpauth://, for a QR code. */
        char secret[TOTP_SEED_TEXT_SIZE];
} Enrolment;

typedef struct RecoveryCodes {
        Code codes[RECOVERY_CODES];
} RecoveryCodes;

void enrolment_wipe(Enrolment *enrolment);
void recovery_codes_wipe(RecoveryCodes *codes);

/* The issuer is what the app shows beside the name. NULL gives the session's audience, or the host's name. */
Verdict flow_begin_totp(Flow *flow, const char *access_token, const char *password, const char *issuer,
                        Enrolment *ret);

Verdict flow_confirm_totp(Flow *flow, const char *access_token, const char *code, RecoveryCodes *ret);
Verdict flow_disable_totp(Flow *flow, const char *access_token, const char *code, UserRecord *ret);
