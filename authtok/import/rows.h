#pragma once

/* The users in a file. Whether they are fit to be users is for the daemon to say. */

#include "authtok/cli/command.h"

typedef enum Column {
        COLUMN_NAME,
        COLUMN_EMAIL,
        COLUMN_HASH,
        COLUMN_ROLES,
        COLUMN_EMAIL_VERIFIED,
        N_COLUMNS,
        COLUMN_NONE = N_COLUMNS
} Column;

typedef struct Row {
        size_t line;
        char *cells[COLUMN_ROLES + 1]; /* NULL: empty, or there is no such column. */
        bool email_verified, disabled;
        char *fault;
} Row;

typedef struct Rows {
        Row *rows;
        size_t count, room;
        size_t n_left_out; /* Root, and accounts that no password opens. */
} Rows;

void rows_clear(Rows *rows);

Status rows_add(Rows *rows, size_t line, Row **ret);

/* Copies the text. */
Status row_set(Row *row, Column column, const char *text);

/* A row keeps its first fault. */
Status row_refuse(Row *row, const char *format, ...) _printf_(2, 3);
