#pragma once

/* The results of flows, and what each means for the audit trail and the bus. */

#include <stdbool.h>

/* How a request ended, or what it needs to go on. Each has a row in verdict.c, and their order means nothing.
 */
typedef enum Verdict {
        VERDICT_OK,

        /* The flow has changed nothing, and is to be run again. */
        VERDICT_NEEDS_WRITER,
        VERDICT_NEEDS_HASHER,
        VERDICT_NEEDS_READER,
        VERDICT_NEEDS_MAILER,
        VERDICT_NEEDS_PROVIDER,
        VERDICT_NEEDS_GUEST_HELPER,
        VERDICT_NEEDS_ACCOUNT,
        VERDICT_NEEDS_AUTHORIZATION,

        /* The daemon could not decide. */
        VERDICT_FAULT,
        VERDICT_BUSY,
        VERDICT_ABANDONED,
        VERDICT_NOT_CLOSED,
        VERDICT_GUEST_FAILED,
        VERDICT_DIRECTORY_DOWN,
        VERDICT_RELAY_FAILED,
        VERDICT_RELAY_DELAYED, /* It may work later. */
        VERDICT_PENDING,       /* A person has yet to answer at a provider. */

        VERDICT_INVALID_ARGUMENT,
        VERDICT_NOT_AUTHORIZED,
        VERDICT_NAME_TAKEN,
        VERDICT_EMAIL_TAKEN,
        VERDICT_USER_NOT_FOUND,
        VERDICT_SESSION_NOT_FOUND,
        VERDICT_PASSWORD_REJECTED,
        VERDICT_RATE_LIMITED,
        VERDICT_REFRESH_LIMIT,
        VERDICT_MISSING_PERMISSION,
        VERDICT_IMPORT_ENDED,
        VERDICT_ARCHIVE_NOT_FOUND,
        VERDICT_GUEST,

        VERDICT_UNKNOWN_CODE,
        VERDICT_CODE_EXPIRED,
        VERDICT_EMAIL_NOT_VERIFIED,
        VERDICT_ALREADY_VERIFIED,
        VERDICT_PASSWORD_REQUIRED,

        VERDICT_SECOND_FACTOR_REQUIRED, /* The user has one, and no code was given. */
        VERDICT_WRONG_CODE,
        VERDICT_CODE_USED,
        VERDICT_NO_SECOND_FACTOR, /* The configuration demands one, which this sign-in did not give. */

        VERDICT_UNKNOWN_ATTEMPT,
        VERDICT_WRONG_STATE,
        VERDICT_PROVIDER_REFUSED,
        VERDICT_BAD_ID_TOKEN,
        VERDICT_NOT_LINKED,
        VERDICT_DOMAIN_NOT_ALLOWED,

        /* Why a password was refused. The caller cannot tell these apart. */
        VERDICT_UNKNOWN_USER,
        VERDICT_NO_PASSWORD,
        VERDICT_WRONG_PASSWORD,
        VERDICT_PASSWORD_LOCKED,
        VERDICT_PASSWORD_DISABLED,

        /* Why a token was refused. Its holder learns only whether it expired. */
        VERDICT_MALFORMED_TOKEN,
        VERDICT_UNKNOWN_TOKEN,
        VERDICT_UNKNOWN_KEY,
        VERDICT_BAD_SIGNATURE,
        VERDICT_WRONG_ISSUER,
        VERDICT_WRONG_AUDIENCE,
        VERDICT_TOKEN_EXPIRED,
        VERDICT_WRONG_KIND,
        VERDICT_CANNOT_ROTATE,
        VERDICT_TOKEN_REPLACED,
        VERDICT_TOKEN_REUSED,
        VERDICT_SESSION_REVOKED,
        VERDICT_SESSION_EVICTED,
        VERDICT_USED_UP,
        VERDICT_WRONG_USER,
        VERDICT_FOREIGN_UID,
        VERDICT_OUT_OF_SCOPE,
        VERDICT_ADDRESS_NOT_ALLOWED,
        VERDICT_USER_DISABLED,
        VERDICT_NOT_BOUND,
        VERDICT_ACCOUNT_CHANGED,
        VERDICT_ACCOUNT_MISSING,
        VERDICT_ACCOUNT_EXPIRED,
        VERDICT_PASSWORD_AGED,
        VERDICT_SYSTEM_ACCOUNT,

        N_VERDICTS,
} Verdict;

typedef enum VerdictKind {
        KIND_UNDECIDED, /* The daemon could not apply the rules. */
        KIND_OK,
        KIND_NEED,
        KIND_REFUSAL, /* The rules said no. */
} VerdictKind;

typedef struct VerdictInfo {
        VerdictKind kind;
        const char *reason; /* For the audit trail. */
        const char *bus_error;
        const char *message; /* For the caller, unless the flow has a better one. */
} VerdictInfo;

const VerdictInfo *verdict_info(Verdict verdict);

static inline bool verdict_is_need(Verdict verdict) {
        return verdict != VERDICT_OK && verdict_info(verdict)->kind == KIND_NEED;
}

static inline bool verdict_is_refusal(Verdict verdict) {
        return verdict != VERDICT_OK && verdict_info(verdict)->kind == KIND_REFUSAL;
}

/* Whether there is an answer, be it yes or no. */
static inline bool verdict_is_decided(Verdict verdict) {
        return verdict == VERDICT_OK || verdict_is_refusal(verdict);
}

/* Returns from the calling function unless the step succeeds. */
#define TRY(step)                           \
        do {                                \
                Verdict verdict_ = (step);  \
                if (verdict_ != VERDICT_OK) \
                        return verdict_;    \
        } while (false)
