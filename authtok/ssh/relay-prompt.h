#pragma once

#include "authtok/cli/command.h"

/* Puts one of ssh's questions to the person, where ssh itself would have, and prints the answer. */
Status relay_prompt(const char *prompt);
