#pragma once

/* Draws a QR code on a terminal, two modules to a character. */

#include "common/util/macros.h"

/* Returns whether it drew one. If a terminal has no room, it says so. The text may be a secret. */
bool qr_code_draw(FILE *stream, const char *text);
