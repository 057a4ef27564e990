#pragma once

/* What a cell, or a value in JSON, says by its spelling alone. */

#include <stdbool.h>

typedef enum Notation {
        NOTATION_BARE,   /* A cell without quotation marks. It may spell a null. */
        NOTATION_QUOTED, /* A cell in them. */
        NOTATION_JSON,   /* A string, a number or null, which no spreadsheet has touched. */
        NOTATION_OTHER,  /* In JSON: true, false, or a number that is not whole or not exact. */
} Notation;

typedef struct Value {
        const char *text;
        Notation notation;
} Value;

typedef enum Answer {
        ANSWER_NONE, /* Empty, or null. */
        ANSWER_NO,
        ANSWER_YES,
        ANSWER_TIME,
        ANSWER_OTHER
} Answer;

/* Whether the text is one of these words, which spaces separate, in any case. */
bool value_is_among(const char *text, const char *words);

/* The spellings that nobody has as a name: NULL is one, and Null is not. */
bool value_is_null(const char *text);

/* Also those that could be a name, such as nan and NA. */
bool value_may_be_null(const char *text);

Answer value_answer(const char *text);

/* Whether it has the shape of a password hash of any kind, whole or not. */
bool value_is_hash(const char *text);
