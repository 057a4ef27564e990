#pragma once

/* Passes on to the person a question of ssh's that is not for the token. */

#include "authtok/cli/command.h"

/* Puts one of ssh's questions to the person, where ssh itself would have, and prints the answer. */
Status relay_prompt(const char *prompt);
