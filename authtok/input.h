#pragma once

/* Secrets come from the terminal, unseen, or from standard input. Never from an argument. */

#include "authtok/command.h"
#include "common/bounds.h"

typedef struct Secret {
        char text[TOKEN_MAX + 1];
} Secret;

void secret_wipe(Secret *secret);
#define SECRET(name) _cleanup_(secret_wipe) Secret name

/* Asks if standard input is a terminal, and otherwise reads all of it. */
Status input_token(Secret *ret);
