#pragma once

/* Secrets come from the terminal, unseen, or from standard input. Never from an argument. */

#include "authtok/cli/command.h"
#include "common/util/bounds.h"

typedef struct Secret {
        char text[TOKEN_MAX + 2];
} Secret;

void secret_wipe(Secret *secret);
#define SECRET(name) _cleanup_(secret_wipe) Secret name

/* Asks if standard input is a terminal, and otherwise reads all of it. */
Status input_token(Secret *ret);

/* These ask if standard input is a terminal, and otherwise read one line of it. A new password is asked for
 * twice. */
// clang-format off
#define PASSWORD_STDIN_FLAG { "password-stdin", NULL, FLAG_TRUE, "stdin", "Read the password from standard input" }
#define PASSWORD_AND_CODE_STDIN_FLAG { "password-stdin", NULL, FLAG_TRUE, "stdin", "Read lines: the password, then a code if one is needed" }
// clang-format on
Status input_password(const char *prompt, Secret *ret);
Status input_new_password(Secret *ret);
Status input_line(const char *prompt, const char *what, Secret *ret);

/* Reads a second factor's code as a password is read, except that it may be empty. */
Status input_code(const char *prompt, Secret *ret);

/* For when standard input is a terminal. Anything but yes is no. */
Status input_yes_or_no(const char *question, bool *ret);

/* Asks on a terminal that is not standard input. The answer may be empty. */
Status input_from_terminal(int terminal, const char *prompt, bool echo, Secret *ret);
