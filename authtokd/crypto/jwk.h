#pragma once

/* Other people's public keys (RFC 7517): RSA of 2048 bits or more, P-256 and Ed25519. */

#include "authtokd/crypto/jws.h"

/* Whether a key in the set has signed it. Each key's type decides its algorithm: RS256, ES256 or EdDSA. */
bool jwks_verify(const json_t *set, const Jws *jws);
