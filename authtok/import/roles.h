#pragma once

/* A cell of roles: editor;viewer, or a list such as {editor,viewer} or ["editor", "viewer"]. */

#include <stdbool.h>

/* What became of words such as N/A, which may or may not be names. */
typedef struct NullWords {
        bool dropped;
        bool kept; /* In quotation marks in a list. */
} NullWords;

/* Turns it into the words that the daemon takes, in place. Returns false for a list that is not one of single
 * words: to split "Site Admin" would grant the role Admin. */
bool roles_to_words(char *text, NullWords *nulls);
