#pragma once

/* Splits text into records and cells (RFC 4180), in place. Blanks around a cell are dropped. */

#include <stdbool.h>
#include <stddef.h>

#define CELLS_MAX 128

typedef struct Csv {
        char *rest;
        char delimiter;
        bool quotes, comments; /* Whether " is special, and # at the start of a line. */
        bool aligned;          /* A delimiter counts only after a space, or at the start of a line. */
        size_t line;           /* That of the rest. */
} Csv;

typedef struct Record {
        size_t line;
        size_t n_cells;  /* All of them. */
        size_t n_filled; /* Without the empty ones at the end. */
        char *cells[CELLS_MAX];
        bool quoted[CELLS_MAX];
        const char *fault;
        char *comment; /* The whole line. Then there are no cells. */
} Record;

/* Passes over blank records. Returns false at the end. */
bool csv_next(Csv *csv, Record *ret);
