#pragma once

/* A new password is hashed in Unicode's composed form. An older or imported hash is of whatever bytes were
 * typed then, so a password is tried composed, decomposed and as it came. How many spellings that makes
 * depends on the password alone, and so tells nothing about the user. ASCII has one. */

#include "authtokd/base/unicode.h"
#include "authtokd/base/verdict.h"

typedef struct Spellings {
        size_t count;
        char texts[3][NORMAL_SIZE(PASSWORD_MAX)]; /* The composed one is first. */
} Spellings;

/* Of the first length bytes, which are at most PASSWORD_MAX. */
Verdict spellings_make(const char *password, size_t length, Spellings *ret);
void spellings_wipe(Spellings *spellings);
