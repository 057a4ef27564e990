#pragma once

/* What a column holds, going by its title and by what the administrator said of it. In JSON a column is a
 * member, and the title of a nested one is its path: profile.email. */

#include "authtok/import/marks.h"
#include "authtok/import/rows.h"

#define TITLE_SIZE 256

typedef struct Meaning {
        Column column; /* Or COLUMN_NONE. */
        int rank;      /* 0, or higher for a title that gives way to a better one for the same column. */
        Mark mark;
        Stems stems;        /* Of a mark. */
        bool ignored;       /* By --ignore-column. */
        bool like_password; /* Such as pw, which is not taken to be the hash unasked. */
        bool second_factor; /* Such as otp_secret or mfa_enabled. */
} Meaning;

/* Arrays of strings, or NULL. */
typedef struct TitleOptions {
        const json_t *ignored; /* TITLE */
        const json_t *renamed; /* TITLE=TITLE */
} TitleOptions;

Status title_options_check(const TitleOptions *options);

/* Takes the titles that a file had, as an object's keys. A misspelt --column could lose a mark. */
Status title_options_check_used(const TitleOptions *options, const char *path, json_t *seen);

Meaning title_meaning(const TitleOptions *options, const char *title);

/* The column, if the title has rank 0. Much quicker than to find its whole meaning. */
Column title_column(const TitleOptions *options, const char *title);

static inline bool meaning_is_unknown(Meaning meaning) {
        return meaning.column == COLUMN_NONE && !mark_is_understood(meaning.mark);
}
