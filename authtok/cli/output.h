#pragma once

/* Prints what the daemon returned: as JSON, or for people, with nothing in it that a terminal would obey. */

#include "authtok/cli/command.h"

typedef enum Format {
        FORMAT_PLAIN, /* A string, a number, a boolean, or an array of strings. */
        FORMAT_RELATIVE_TIME,
        FORMAT_LOCAL_TIME,
} Format;

typedef struct Field {
        const char *title, *key;
        Format format;
        int width;              /* For output_row(). */
        const char *if_missing; /* NULL: a column that no row has, or such a line, is left out. */
} Field;

#define FIELDS(...) ((const Field[]){ __VA_ARGS__, {} })

typedef struct Cell {
        char text[2048];
} Cell;

Cell output_format(const json_t *value, Format format);

/* Ends it with an ellipsis if it is wider than so many columns. */
Cell output_cut(Cell cell, int width);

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

/* With --json these print the JSON. Otherwise an array gives an aligned table, and an object a line for
 * each field. */
Status output_table(const Invocation *invocation, const json_t *rows, const Field *fields,
                    const char *if_empty);
Status output_details(const Invocation *invocation, const json_t *object, const Field *fields);

/* For rows that are printed as they come, in columns of a set width. A NULL row gives the titles. */
void output_row(const json_t *row, const Field *fields);

static inline const char *plural(int64_t count) {
        return count == 1 ? "" : "s";
}
