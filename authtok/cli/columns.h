#pragma once

/* Decides which columns of a table a terminal has room for, and how wide each may be. */

#include "authtok/cli/output.h"

#define COLUMNS_MAX 16
#define COLUMN_GAP 2

/* Both take a width for each field, in which 0 means that it is not shown. */

/* Leaves out the most expendable columns, until the rest would fit if they were shortened. */
void columns_choose(const Field *fields, int *widths, int room);

/* Shortens columns until they fit, the most expendable first. */
void columns_shorten(const Field *fields, int *widths, int room);
