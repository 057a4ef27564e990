#include "authtokd/verdict.h"

#include "common/bus-names.h"

#define UNAVAILABLE BUS_ERROR("Unavailable"), "authtokd cannot do this now: see \"journalctl -u authtokd\""
#define INVALID_TOKEN BUS_ERROR("InvalidToken"), "the token is not valid"
#define INVALID_CREDENTIALS BUS_ERROR("InvalidCredentials"), "wrong name or password"
#define NOT_AUTHORIZED BUS_ERROR("NotAuthorized"), "not authorized"

static const VerdictInfo table[N_VERDICTS] = {
        [VERDICT_OK] = { "", UNAVAILABLE },
        [VERDICT_NEEDS_WRITER] = { "fault", UNAVAILABLE },
        [VERDICT_NEEDS_AUTHORIZATION] = { "not-authorized", NOT_AUTHORIZED },
        [VERDICT_NEEDS_HASHER] = { "fault", UNAVAILABLE },
        [VERDICT_NEEDS_READER] = { "fault", UNAVAILABLE },
        [VERDICT_NEEDS_MAILER] = { "fault", UNAVAILABLE },
        [VERDICT_NEEDS_PROVIDER] = { "fault", UNAVAILABLE },
        [VERDICT_FAULT] = { "fault", UNAVAILABLE },
        [VERDICT_BUSY] = { "busy", BUS_ERROR("Unavailable"), "too many requests are waiting: try again" },
        [VERDICT_ABANDONED] = { "abandoned", UNAVAILABLE },
        [VERDICT_NOT_CLOSED] = { "not-closed", UNAVAILABLE },
        [VERDICT_RELAY_FAILED] = { "relay-failed", UNAVAILABLE },
        [VERDICT_RELAY_DELAYED] = { "unreachable", UNAVAILABLE },
        [VERDICT_PENDING] = { "pending", BUS_ERROR("AuthorizationPending"),
                              "the sign-in is not approved yet" },

        [VERDICT_INVALID_ARGUMENT] = { "invalid-argument", BUS_ERROR("InvalidArgument"), "invalid argument" },
        [VERDICT_NOT_AUTHORIZED] = { "not-authorized", NOT_AUTHORIZED },
        [VERDICT_NAME_TAKEN] = { "name-taken", BUS_ERROR("NameTaken"), "a user of that name exists already" },
        [VERDICT_EMAIL_TAKEN] = { "email-taken", BUS_ERROR("EmailTaken"), "another user has that email" },
        [VERDICT_USER_NOT_FOUND] = { "user-not-found", BUS_ERROR("UserNotFound"), "no such user" },
        [VERDICT_SESSION_NOT_FOUND] = { "session-not-found", BUS_ERROR("SessionNotFound"),
                                        "no such session" },
        [VERDICT_PASSWORD_REJECTED] = { "password-rejected", BUS_ERROR("PasswordRejected"),
                                        "choose another password" },
        [VERDICT_RATE_LIMITED] = { "rate-limited", BUS_ERROR("RateLimited"), "too many attempts" },
        [VERDICT_MISSING_PERMISSION] = { "missing-permission", BUS_ERROR("NotAuthorized"),
                                         "the user does not have that permission" },
        [VERDICT_IMPORT_ENDED] = { "import-ended", BUS_ERROR("SessionNotFound"),
                                   "the import has ended: it was idle too long, or one of its names or emails was given out meanwhile" },

        [VERDICT_UNKNOWN_CODE] = { "unknown-code", BUS_ERROR("InvalidToken"),
                                   "the code is not valid: it is used, replaced by a newer one, or for something else" },
        [VERDICT_CODE_EXPIRED] = { "code-expired", BUS_ERROR("TokenExpired"),
                                   "the code has expired: ask for another" },
        [VERDICT_EMAIL_NOT_VERIFIED] = { "email-not-verified", BUS_ERROR("EmailNotVerified"),
                                         "signing in takes a verified email: run \"authtok verify-email\"" },
        [VERDICT_ALREADY_VERIFIED] = { "already-verified", BUS_ERROR("InvalidArgument"),
                                       "it is verified already" },
        [VERDICT_PASSWORD_REQUIRED] = { "password-required", BUS_ERROR("PasswordRequired"),
                                        "this user has a Unix account, so it takes their password as well" },

        [VERDICT_UNKNOWN_ATTEMPT] = { "unknown-attempt", BUS_ERROR("InvalidToken"),
                                      "the sign-in has timed out or is over: start again" },
        [VERDICT_WRONG_STATE] = { "wrong-state", BUS_ERROR("InvalidToken"),
                                  "the answer is to another sign-in" },
        [VERDICT_PROVIDER_REFUSED] = { "provider-refused", BUS_ERROR("InvalidCredentials"),
                                       "the provider refuses" },
        [VERDICT_BAD_ID_TOKEN] = { "bad-id-token", INVALID_TOKEN },
        [VERDICT_NOT_LINKED] = { "not-linked", BUS_ERROR("LinkRequired"),
                                 "that account is linked to no user" },
        [VERDICT_DOMAIN_NOT_ALLOWED] = { "domain-not-allowed", BUS_ERROR("NotAuthorized"),
                                         "that account is not of a domain that this machine allows" },

        [VERDICT_UNKNOWN_USER] = { "unknown-user", INVALID_CREDENTIALS },
        [VERDICT_NO_PASSWORD] = { "no-password", INVALID_CREDENTIALS },
        [VERDICT_WRONG_PASSWORD] = { "wrong-password", INVALID_CREDENTIALS },
        [VERDICT_PASSWORD_LOCKED] = { "locked", INVALID_CREDENTIALS },
        [VERDICT_PASSWORD_DISABLED] = { "user-disabled", INVALID_CREDENTIALS },

        [VERDICT_MALFORMED_TOKEN] = { "malformed-token", BUS_ERROR("InvalidToken"),
                                      "that is not a token, or it is mistyped or cut short" },
        [VERDICT_UNKNOWN_TOKEN] = { "unknown-token", INVALID_TOKEN },
        [VERDICT_UNKNOWN_KEY] = { "unknown-key", INVALID_TOKEN },
        [VERDICT_BAD_SIGNATURE] = { "bad-signature", INVALID_TOKEN },
        [VERDICT_WRONG_ISSUER] = { "wrong-issuer", INVALID_TOKEN },
        [VERDICT_WRONG_AUDIENCE] = { "wrong-audience", INVALID_TOKEN },
        [VERDICT_TOKEN_EXPIRED] = { "token-expired", BUS_ERROR("TokenExpired"), "the token has expired" },
        [VERDICT_SESSION_REVOKED] = { "session-revoked", INVALID_TOKEN },
        [VERDICT_SESSION_EVICTED] = { "session-evicted", INVALID_TOKEN },
        [VERDICT_WRONG_KIND] = { "wrong-kind", BUS_ERROR("InvalidToken"),
                                 "this call takes another kind of token" },
        [VERDICT_CANNOT_ROTATE] = { "cannot-rotate", INVALID_TOKEN },
        [VERDICT_TOKEN_REPLACED] = { "token-replaced", INVALID_TOKEN },
        [VERDICT_TOKEN_REUSED] = { "token-reused", INVALID_TOKEN },
        [VERDICT_USED_UP] = { "used-up", INVALID_TOKEN },
        [VERDICT_WRONG_USER] = { "wrong-user", INVALID_TOKEN },
        [VERDICT_FOREIGN_UID] = { "foreign-uid", INVALID_TOKEN },
        [VERDICT_OUT_OF_SCOPE] = { "out-of-scope", INVALID_TOKEN },
        [VERDICT_ADDRESS_NOT_ALLOWED] = { "address-not-allowed", INVALID_TOKEN },
        [VERDICT_USER_DISABLED] = { "user-disabled", INVALID_TOKEN },
        [VERDICT_NOT_BOUND] = { "not-bound", INVALID_TOKEN },
        [VERDICT_ACCOUNT_CHANGED] = { "account-changed", INVALID_TOKEN },
        [VERDICT_ACCOUNT_EXPIRED] = { "account-expired", INVALID_TOKEN },
        [VERDICT_SYSTEM_ACCOUNT] = { "system-account", INVALID_TOKEN },
};

const VerdictInfo *verdict_info(Verdict verdict) {
        return &table[verdict];
}
