#pragma once

/* Turns a file, however it was saved, into UTF-8 whose lines end in LF. */

#include "authtok/cli/command.h"

/* "-" is standard input. A NULL encoding is found out. */
Status read_text_file(const char *path, const char *encoding, char **ret);
