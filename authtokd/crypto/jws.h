#pragma once

/* JSON Web Signatures in compact form (RFC 7515), no more than this daemon needs. */

#include "authtokd/crypto/key.h"
#include "common/token/token.h"
#include "common/util/json.h"

typedef struct Jws {
        json_t *header;
        const char *text;
        size_t signed_size;
        Signature signature;
        size_t payload_size;
        char payload[TOKEN_MAX];
} Jws;

/* Takes a token apart, and trusts none of it. The text must outlive the result, which needs jws_clear()
 * even after a failure. */
bool jws_parse(const char *text, Jws *ret);
void jws_clear(Jws *jws);

/* The key decides the algorithm. The header can only agree or be refused. */
bool jws_verify(const Jws *jws, const Key *key);

/* The payload as a JSON object in which no member is repeated, or NULL. */
json_t *jws_claims(const Jws *jws);

/* Fails with -E2BIG if the token would be longer than TOKEN_MAX. */
int jws_sign(const Key *key, const json_t *claims, Token *ret);
