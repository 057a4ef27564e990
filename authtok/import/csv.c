#include "authtok/import/csv.h"

#include "common/util/macros.h"

#define NO_BREAK_SPACE "\u00a0"

static size_t blank_length(const Csv *csv, const char *text) {
        if (*text == ' ' || (*text == '\t' && csv->delimiter != '\t'))
                return 1;
        return *text == NO_BREAK_SPACE[0] && startswith(text, NO_BREAK_SPACE) ? strlen(NO_BREAK_SPACE) : 0;
}

static char *skip_blanks(const Csv *csv, char *text) {
        while (blank_length(csv, text) > 0)
                text += blank_length(csv, text);
        return text;
}

static char *trim(const Csv *csv, char *text) {
        char *start = skip_blanks(csv, text), *end = start;

        for (char *c = start; *c; c = skip_blanks(csv, c))
                end = ++c;
        *end = 0;
        return start;
}

/* Moves the content down over the opening mark, and gives its end. */
static char *unquote(Csv *csv, Record *record) {
        char *out = csv->rest, *in = csv->rest + 1;

        for (; *in && !(in[0] == '"' && in[1] != '"'); in += *in == '"' ? 2 : 1) {
                csv->line += *in == '\n';
                *out++ = *in;
        }
        if (!*in)
                record->fault = "a quotation mark is never closed";
        csv->rest = *in ? skip_blanks(csv, in + 1) : in;
        return out;
}

/* Takes the rest after its blanks, so a delimiter at its start ends an empty cell. */
static size_t cell_length(const Csv *csv) {
        const char stops[] = { csv->delimiter, '\n', 0 };
        size_t length = strcspn(csv->rest, stops);

        while (csv->aligned && length > 0 && csv->rest[length] == csv->delimiter &&
               csv->rest[length - 1] != ' ')
                length += 1 + strcspn(csv->rest + length + 1, stops);
        return length;
}

/* Returns the character that ends the cell. */
static char read_cell(Csv *csv, Record *record, char **ret, bool *ret_quoted) {
        char *start = csv->rest = skip_blanks(csv, csv->rest);
        char *end = csv->quotes && *start == '"' ? unquote(csv, record) : NULL;
        size_t length = cell_length(csv);
        char stop = csv->rest[length];

        if (end && length > 0)
                record->fault = "there is text after a closing quotation mark";
        *(end ?: csv->rest + length) = 0;
        csv->rest += length + (stop != 0);
        csv->line += stop == '\n';
        *ret = trim(csv, start);
        *ret_quoted = end;
        return stop;
}

static void read_record(Csv *csv, Record *ret) {
        for (char stop = csv->delimiter; stop == csv->delimiter; ret->n_cells++) {
                char *cell;
                bool quoted;

                stop = read_cell(csv, ret, &cell, &quoted);
                if (ret->n_cells < CELLS_MAX) {
                        ret->cells[ret->n_cells] = cell;
                        ret->quoted[ret->n_cells] = quoted;
                }
                if (!isempty(cell))
                        ret->n_filled = ret->n_cells + 1;
        }
        if (ret->n_filled > CELLS_MAX)
                ret->fault = "there are more than " STRINGIFY(CELLS_MAX) " cells";
}

static void read_comment(Csv *csv, Record *ret) {
        ret->comment = strsep(&csv->rest, "\n");
        csv->rest = csv->rest ?: strchr(ret->comment, 0);
        csv->line++;
}

bool csv_next(Csv *csv, Record *ret) {
        while (*csv->rest) {
                *ret = (Record){ csv->line };
                if (*skip_blanks(csv, csv->rest) == '#' && csv->comments)
                        read_comment(csv, ret);
                else
                        read_record(csv, ret);
                if (ret->n_filled > 0 || ret->fault || ret->comment)
                        return true;
        }
        return false;
}
