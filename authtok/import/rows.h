#pragma once

/* The users in a CSV, htpasswd or shadow file. Whether they are fit to be users is for the daemon to say. */

#include "authtok/cli/command.h"

typedef enum Column {
        COLUMN_NAME,
        COLUMN_EMAIL,
        COLUMN_HASH,
        COLUMN_ROLES,
        COLUMN_EMAIL_VERIFIED,
        N_COLUMNS
} Column;

typedef struct Row {
        size_t line;
        char *cells[N_COLUMNS]; /* In the text. NULL: there is no such column. */
        char *fault;
} Row;

typedef struct Rows {
        Row *rows;
        size_t count, room;
        size_t n_left_out; /* Root, and accounts that no password opens. */
} Rows;

void rows_clear(Rows *rows);

Status rows_add(Rows *rows, size_t line, Row **ret);
Status row_refuse(Row *row, const char *format, ...) _printf_(2, 3);
