/* CSV, whose header says which column is which. */

#include <ctype.h>

#include "authtok/import/csv.h"
#include "authtok/import/formats.h"
#include "common/util/text.h"
#include "common/util/words.h"

#define DELIMITERS ",;\t|"
#define HEADER_WITHIN 20 /* Records. */
#define HEAD_SIZE 65536
#define NO_CELL CELLS_MAX

/* Compared by their letters alone, in lower case. */
static const char *const titles[N_COLUMNS] = {
        [COLUMN_NAME] = "name user username login",
        [COLUMN_EMAIL] = "email mail emailaddress",
        [COLUMN_HASH] = "hash passwordhash password hashedpassword encryptedpassword passworddigest",
        [COLUMN_ROLES] = "roles role",
        [COLUMN_EMAIL_VERIFIED] = "emailverified",
};

typedef struct Header {
        char delimiter;
        size_t line, n_known, n_cells;
        size_t cell_of[N_COLUMNS];
} Header;

static Column column_of(const char *title) {
        char letters[WORD_MAX + 1] = "";
        Column column = 0;

        for (size_t used = 0; *title && used < WORD_MAX; title++)
                if (!strchr(" _-.", *title))
                        letters[used++] = (char) tolower((uint8_t) *title);
        while (column < N_COLUMNS && !words_contain(titles[column], letters))
                column++;
        return column;
}

/* A row of data may well start with "user", but it also holds an address or a hash. */
static size_t count_known(const Record *record) {
        bool names_somebody = false;
        size_t n_known = 0;

        for (size_t i = 0; !record->fault && i < record->n_filled; i++) {
                if (record->cells[i][0] == '$' || text_is_address(record->cells[i]))
                        return 0;
                n_known += column_of(record->cells[i]) < N_COLUMNS;
                names_somebody = names_somebody || column_of(record->cells[i]) <= COLUMN_EMAIL;
        }
        return names_somebody ? n_known : 0;
}

/* The earliest line that has the most titles, under any delimiter. Each line is tried alone, so that a stray
 * quotation mark in a title above the header does no harm. */
static Header find_header(const char *text) {
        Header best = {};
        size_t n_tried = 0;

        for (size_t line = 1; *text && n_tried < HEADER_WITHIN; line++) {
                size_t length = strcspn(text, "\n");

                n_tried += length > strspn(text, DELIMITERS " ");
                for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
                        _cleanup_(freep) char *copy = strndup(text, length < HEAD_SIZE ? length : HEAD_SIZE);
                        Record record;

                        if (copy && csv_next(&(Csv){ copy, *delimiter, .quotes = true }, &record) &&
                            count_known(&record) > best.n_known)
                                best = (Header){ *delimiter, line, count_known(&record) };
                }
                text += length + (text[length] != 0);
        }
        return best;
}

static Status read_header(const char *path, const Record *record, Header *header) {
        if (record->fault)
                return fail(STATUS_REFUSED, "%s:%zu: %s", path, record->line, record->fault);

        FOREACH_ELEMENT(cell, header->cell_of)
                *cell = NO_CELL;
        header->n_cells = record->n_filled;

        for (size_t i = 0; i < record->n_filled; i++) {
                Column column = column_of(record->cells[i]);

                if (column == N_COLUMNS) {
                        if (!isempty(record->cells[i]))
                                notice("%s:%zu: leaving out the column \"%s\".", path, record->line,
                                       record->cells[i]);
                } else if (header->cell_of[column] != NO_CELL)
                        return fail(
                                STATUS_REFUSED,
                                "%s:%zu: the columns \"%s\" and \"%s\" may mean the same: rename or delete one",
                                path, record->line, record->cells[header->cell_of[column]], record->cells[i]);
                else
                        header->cell_of[column] = i;
        }
        return STATUS_DONE;
}

static Status read_row(const Header *header, const Record *record, Row *row) {
        if (record->fault)
                return row_refuse(row, "%s", record->fault);

        for (Column column = 0; column < N_COLUMNS; column++)
                if (header->cell_of[column] < record->n_cells && header->cell_of[column] != NO_CELL)
                        row->cells[column] = record->cells[header->cell_of[column]];
                else if (header->cell_of[column] != NO_CELL && column <= COLUMN_HASH)
                        return row_refuse(row, "there are too few cells: %zu, where the header has %zu",
                                          record->n_cells, header->n_cells);

        const char *hash = strempty(row->cells[COLUMN_HASH]);
        if (header->delimiter == ',' && startswith(hash, "$argon2") && !strchr(hash, ','))
                return row_refuse(row, "an Argon2 hash holds commas: put it in quotation marks");
        if (record->n_filled > header->n_cells)
                return row_refuse(
                        row,
                        "there are too many cells: %zu, where the header has %zu; quote those that hold a %s",
                        record->n_filled, header->n_cells, header->delimiter == ',' ? "comma" : "delimiter");

        for (char *c = row->cells[COLUMN_ROLES]; c && (c = strpbrk(c, ";|\n"));)
                *c = ' ';
        return STATUS_DONE;
}

/* Else everybody would come in without a password, and a second run changes no user. */
static Status check_no_stray_hash(const char *path, const Header *header, const Record *record) {
        static const char *const prefixes[] = { "$argon2", "$2a$", "$2b$", "$2y$", "$6$", "$y$" };

        for (size_t i = 0; header->cell_of[COLUMN_HASH] == NO_CELL && !record->fault && i < record->n_filled;
             i++)
                FOREACH_ELEMENT(prefix, prefixes)
                        if (startswith(record->cells[i], *prefix))
                                return fail(
                                        STATUS_REFUSED,
                                        "%s:%zu: column %zu holds a password hash: title it \"hash\", or delete it",
                                        path, record->line, i + 1);
        return STATUS_DONE;
}

/* Two ways in which a row could be lost: a spreadsheet's #N/A, and ditto marks that pair up as quotes. */
static void point_out(const char *path, const Header *header, const Record *record) {
        if (record->comment && strchr(record->comment, header->delimiter))
                notice("%s:%zu: leaving out this line, which starts with #.", path, record->line);
        for (size_t i = 0; !record->fault && i < record->n_filled; i++)
                if (strchr(record->cells[i], '\n') && strchr(record->cells[i], header->delimiter))
                        notice("%s:%zu: reading the lines up to the next quotation mark as one cell.", path,
                               record->line);
}

static Status parse_table(const char *path, char *text, Rows *ret, bool *ret_is_table) {
        Header header = find_header(text);
        Csv csv = { text, header.delimiter, .quotes = true, .line = 1 };
        Record record;
        Row *row;

        *ret_is_table = header.n_known > 0;
        if (!*ret_is_table)
                return STATUS_DONE;

        for (; csv.line < header.line; csv.line++) {
                if (strspn(csv.rest, DELIMITERS " ") < strcspn(csv.rest, "\n"))
                        notice("%s:%zu: leaving out this line, which is above the header.", path, csv.line);
                csv.rest += strcspn(csv.rest, "\n") + 1;
        }
        if (csv_next(&csv, &record))
                TRY(read_header(path, &record, &header));

        csv.comments = true;
        while (csv_next(&csv, &record)) {
                point_out(path, &header, &record);
                if (record.comment)
                        continue;
                TRY(check_no_stray_hash(path, &header, &record));
                TRY(rows_add(ret, record.line, &row));
                TRY(read_row(&header, &record, row));
        }
        return STATUS_DONE;
}

Status rows_parse(const char *path, char *text, Rows *ret) {
        bool is_table;

        TRY(parse_table(path, text, ret, &is_table));
        if (!is_table)
                TRY(rows_parse_passwords(path, text, ret));
        return ret->count > 0 ? STATUS_DONE : fail(STATUS_REFUSED, "%s holds no user to import", path);
}
