#pragma once

/* Prints what the daemon returned: as JSON, or for people, with nothing in it that a terminal would obey. */

#include "authtok/cli/command.h"

typedef enum Format {
        FORMAT_PLAIN, /* A string, a number, a boolean, or an array of strings. */
        FORMAT_RELATIVE_TIME,
        FORMAT_LOCAL_TIME,
        FORMAT_SESSION_ID, /* Short on a terminal. */
} Format;

typedef struct Field {
        const char *title, *key;
        Format format;
        int width;              /* For output_row(). */
        const char *if_missing; /* NULL: a column that no row has, or such a line, is left out. */

        /* For a table that is wider than the terminal. */
        int expendable; /* The highest is cut first. 0: it is never left out. */
        int narrowest;  /* It may be shortened to this width. 0: it is shown whole, or left out. */
} Field;

#define FIELDS(...) ((const Field[]){ __VA_ARGS__, {} })

typedef struct Cell {
        char text[2048];
} Cell;

Cell output_format(const json_t *value, Format format);

/* The short ID if the stream leads to a terminal, and otherwise the whole. */
const char *output_session_id(FILE *stream, const char *id);

/* Ends it with an ellipsis if it is wider than so many columns. */
Cell output_cut(Cell cell, int width);

/* Lets a pager show what follows, unless it is JSON. Call it after the last prompt, polkit's included. */
void output_begin_paging(const Invocation *invocation);

Status output_json(const json_t *value);
Status output_json_line(const json_t *value);

typedef enum Colour {
        COLOUR_NONE,
        COLOUR_BOLD,
        COLOUR_GOOD,
        COLOUR_WARNING,
        COLOUR_BAD
} Colour;

/* What to print for it: nothing, unless standard output is a terminal and NO_COLOR is not set. */
const char *colour(Colour wanted);

/* With --json these print the JSON. Otherwise an array gives a table that fits the terminal, and an object a
 * line for each field. */
Status output_table(const Invocation *invocation, const json_t *rows, const Field *fields,
                    const char *if_empty);
Status output_details(const Invocation *invocation, const json_t *object, const Field *fields);

/* For rows that are printed as they come, in columns of a set width. A NULL row gives the titles. */
void output_row(const json_t *row, const Field *fields);

static inline const char *plural(int64_t count) {
        return count == 1 ? "" : "s";
}
