#pragma once

/* How a client that makes its own successors answers a prompt:
 *
 *         token [ "." token ]... "." digest
 *
 * The digest is that of the successor, which the client has saved already. A client whose line dropped cannot
 * know whether the daemon took its last successor, so it sends each token that may be the current one, oldest
 * first. The newest that the daemon knows is the one that counts. */

#include <stddef.h>

#include "common/token/token.h"

typedef struct Chain {
        size_t count;
        char tokens[CHAIN_MAX][REFRESH_TOKEN_LENGTH + 1];
        char successor[DIGEST_TEXT_SIZE];
} Chain;

bool chain_parse(const char *answer, Chain *ret);
void chain_wipe(Chain *chain);
