#pragma once

/* The kinds of file that users are imported from. Both functions cut the text up. A fault of one row stays
 * with that row. */

#include "authtok/import/rows.h"

/* table.c reads CSV, and hands a text without a header to the next. */
Status rows_parse(const char *path, char *text, Rows *ret);

/* passwords.c reads htpasswd and shadow files. */
Status rows_parse_passwords(const char *path, char *text, Rows *ret);
