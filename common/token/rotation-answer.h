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

typedef struct RotationAnswer {
        size_t count;
        char tokens[ROTATION_ANSWER_TOKENS_MAX][REFRESH_TOKEN_LENGTH + 1];
        char successor[DIGEST_TEXT_SIZE];
} RotationAnswer;

bool rotation_answer_parse(const char *answer, RotationAnswer *ret);
void rotation_answer_wipe(RotationAnswer *rotation);
