#pragma once

/* Makes a row from a user's values, whatever format they were in. A bad value is the row's fault. A column
 * that cannot safely be left out stops the reading, since a second run changes no user. */

#include "authtok/import/reader.h"
#include "authtok/import/values.h"

typedef struct Draft {
        Reader *reader;
        Row *row;
        bool taken[N_COLUMNS];
        char titles[N_COLUMNS][TITLE_SIZE];
        int rank_of_verified;
        bool name_has_apostrophe, email_was_guarded;
        size_t n_marks; /* That were understood. */
        bool has_open_mark;
        Stems settled; /* By a mark that says outright that the user is let in. */
        size_t cell;   /* In a table, the one being taken, counted from 1. */

        /* The first title of each sort that stops the reading, or "". */
        char unclear_mark[TITLE_SIZE], stray_hash[TITLE_SIZE];
        char details[N_STEMS][TITLE_SIZE]; /* By stem. They stop it only for a user who would be enabled. */
        size_t stray_cell;
} Draft;

Status draft_begin(Reader *reader, size_t line, Draft *ret);
Status draft_take(Draft *draft, const char *title, Meaning meaning, Value value);

/* Says that a column is not empty, and may be a mark or a hash that is not understood. */
void draft_suspect_mark(Draft *draft, const char *title, Meaning meaning);
void draft_suspect_hash(Draft *draft, const char *title);

/* Says in a notice that the column shows a second factor, which is not imported. */
void draft_drop_second_factor(Draft *draft, const char *title);

Status draft_finish(Draft *draft);
