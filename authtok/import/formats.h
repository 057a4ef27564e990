#pragma once

/* Finds out which kind of file a text is, and reads its users. */

#include "authtok/import/titles.h"

/* Cuts the text up. A fault of one row stays with that row. */
Status rows_parse(const char *path, char *text, const TitleOptions *options, Rows *ret);
