#pragma once

/* The codes that reset a password, verify an address or stand in for a second factor. One is spelt as a login
 * token without its "atk-": as easy to type and as hard to guess, but no prompt takes it for a token. */

#include "authtokd/flows/core/flow.h"

typedef struct Code {
        char text[40];
} Code;

void code_wipe(Code *code);

/* The length of one as it is made, and without its dashes. */
#define CODE_LENGTH 34
#define CODE_SYMBOLS 28

void code_generate(Code *ret);

/* Gives the digest of the text as it was made, however it was typed. */
bool code_parse(const char *typed, Digest *ret);

/* Stores a new one in place of the user's last for that purpose. */
Verdict code_make(Flow *flow, const UserRecord *user, Purpose purpose, bool mailed, Code *ret);

/* Finds one that is still good, however it was typed. */
Verdict code_find(Flow *flow, const char *typed, Purpose purpose, CodeRecord *ret, UserRecord *ret_user);
