#include "authtok/import/table.h"

#include "authtok/import/csv.h"
#include "authtok/import/members.h"
#include "common/util/text.h"

#define DELIMITERS ",;\t|"
#define HEADER_WITHIN 20 /* Records. */
#define HEAD_SIZE 65536
#define NO_CELL CELLS_MAX

typedef struct Header {
        char delimiter;
        bool aligned;              /* Printed for people: padded with spaces, and with nothing quoted. */
        size_t n_cells, n_printed; /* Without the empty cells at the end, and with them. */
        size_t cell_of[N_COLUMNS];
        const char *titles[CELLS_MAX];
        char numbers[CELLS_MAX][4]; /* They stand in for titles that are empty. */
        Meaning meanings[CELLS_MAX];
} Header;

/* A row of data may well start with "user", but it also holds an address or a hash. */
static size_t count_known(const Reader *reader, const Record *record) {
        bool names_somebody = false;
        size_t n_known = 0;

        for (size_t i = 0; !record->fault && i < record->n_filled; i++) {
                const char *cell = record->cells[i];

                if (*cell == '$' || value_is_hash(cell) || text_is_address(cell))
                        return 0;

                Column column = title_column(&reader->options, cell);
                n_known += column != COLUMN_NONE;
                names_somebody = names_somebody || column <= COLUMN_EMAIL;
        }
        return names_somebody ? n_known : 0;
}

/* The earliest line that has the most titles, under any delimiter. Each line is tried alone, so that a stray
 * quotation mark in a title above the header does no harm. */
HeaderPlace table_find_header(const Reader *reader, const char *text) {
        HeaderPlace best = {};
        size_t n_tried = 0, most = 0;

        for (size_t line = 1; *text && n_tried < HEADER_WITHIN; line++) {
                size_t length = strcspn(text, "\n");
                bool filled = length > strspn(text, DELIMITERS " ");

                n_tried += filled;
                for (const char *delimiter = DELIMITERS; filled && *delimiter; delimiter++) {
                        _cleanup_(freep) char *copy = strndup(text, length < HEAD_SIZE ? length : HEAD_SIZE);
                        Record record;

                        if (!copy || !csv_next(&(Csv){ copy, *delimiter, .quotes = true }, &record))
                                continue;
                        size_t n_known = count_known(reader, &record);
                        if (n_known > most) {
                                best = (HeaderPlace){ line, *delimiter };
                                most = n_known;
                        }
                }
                text += length + (text[length] != 0);
        }
        return best;
}

static const char *next_line(const char *text) {
        const char *end = strchrnul(text, '\n');

        return end + (*end != 0);
}

/* Such as ----+------ */
static bool is_rule(const char *line) {
        size_t length = strspn(line, "-+:= " DELIMITERS);

        return (line[length] == '\n' || !line[length]) && memmem(line, length, "---", 3);
}

static bool is_aligned(const char *line, char delimiter) {
        size_t length = strcspn(line, "\n");

        return is_rule(next_line(line)) && (delimiter == '|' ? memmem(line, length, " | ", 3) != NULL
                                                             : strcspn(line, DELIMITERS "\n") == length);
}

static Status read_header(Reader *reader, const Record *record, Header *header) {
        if (record->fault)
                return fail(STATUS_REFUSED, "%s:%zu: %s", reader->path, record->line, record->fault);

        FOREACH_ELEMENT(cell, header->cell_of)
                *cell = NO_CELL;
        header->n_cells = record->n_filled;
        header->n_printed = record->n_cells;

        for (size_t i = 0; i < record->n_filled; i++) {
                snprintf(header->numbers[i], sizeof header->numbers[i], "%zu", i + 1);
                header->titles[i] = isempty(record->cells[i]) ? header->numbers[i] : record->cells[i];

                Meaning meaning = header->meanings[i] = reader_meaning(reader, header->titles[i]);
                reader_point_out(reader, record->line, record->cells[i], meaning);
                if (meaning.column == COLUMN_NONE || meaning.rank > 0)
                        continue;
                if (header->cell_of[meaning.column] != NO_CELL)
                        return reader_refuse_clash(reader, record->line,
                                                   header->titles[header->cell_of[meaning.column]],
                                                   header->titles[i]);
                header->cell_of[meaning.column] = i;
        }
        return STATUS_DONE;
}

static Status check_shape(const Header *header, const Record *record, Row *row) {
        size_t hash = header->cell_of[COLUMN_HASH];

        if (record->fault)
                return row_refuse(row, "%s", record->fault);
        if (header->aligned && record->n_cells != header->n_printed)
                return row_refuse(
                        row,
                        "there are %zu cells, where the header has %zu: if a value holds a | or a line break, export CSV",
                        record->n_cells, header->n_printed);

        for (Column column = 0; column <= COLUMN_HASH; column++)
                if (header->cell_of[column] != NO_CELL && header->cell_of[column] >= record->n_cells)
                        return row_refuse(row, "there are too few cells: %zu, where the header has %zu",
                                          record->n_cells, header->n_cells);

        if (header->delimiter == ',' && hash != NO_CELL && strstr(record->cells[hash], "$argon2") &&
            !strchr(record->cells[hash], ','))
                return row_refuse(row, "an Argon2 hash holds commas: put it in quotation marks");
        for (size_t i = record->n_cells; i < header->n_cells; i++)
                if (header->meanings[i].mark != MARK_NONE)
                        return row_refuse(
                                row,
                                "there are too few cells, so the column \"%s\", which may shut this user out, is missing: complete the row, or use --ignore-column",
                                header->titles[i]);
        if (record->n_filled > header->n_cells)
                return row_refuse(
                        row,
                        "there are too many cells: %zu, where the header has %zu; quote those that hold a %s",
                        record->n_filled, header->n_cells, header->delimiter == ',' ? "comma" : "delimiter");
        return STATUS_DONE;
}

static Status read_row(Reader *reader, const Header *header, const Record *record) {
        Draft draft;

        TRY(draft_begin(reader, record->line, &draft));
        TRY(check_shape(header, record, draft.row));
        if (draft.row->fault)
                return STATUS_DONE;
        if (record->n_cells < header->n_cells)
                reader_remark(
                        reader, record->line, header->titles[record->n_cells],
                        "is missing from this row, which is cut short: missing cells are read as empty");

        for (size_t i = 0; i < header->n_cells; i++) {
                Meaning meaning = header->meanings[i];
                Value value = { "" };

                if (i < record->n_cells)
                        value = (Value){ record->cells[i],
                                         record->quoted[i] ? NOTATION_QUOTED : NOTATION_BARE };
                draft.cell = i + 1;
                TRY(draft_take(&draft, header->titles[i], meaning, value));
                if (meaning_is_unknown(meaning) && !meaning.ignored)
                        TRY(members_take_from_cell(&draft, header->titles[i], value.text));
        }
        return draft_finish(&draft);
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

/* psql's "(2 rows)", or mysql's "2 rows in set". */
static bool is_footer(const Record *record, size_t *ret_count) {
        if (record->fault || record->n_cells != 1)
                return false;

        const char *cell = record->cells[0], *digits = cell + (*cell == '(');
        const char *rest = digits + strspn(digits, "0123456789");
        *ret_count = strtoul(digits, NULL, 10);
        if (rest == digits || *rest != ' ')
                return false;
        return *cell == '(' ? rest[strlen(rest) - 1] == ')'
                            : startswith(rest, " row") && strstr(rest, " in set");
}

static void skip_line(Csv *csv) {
        csv->rest += next_line(csv->rest) - csv->rest;
        csv->line++;
}

static void skip_rules(Csv *csv) {
        while (*csv->rest && (*csv->rest == '\n' || is_rule(csv->rest)))
                skip_line(csv);
}

static Status read_rows(Reader *reader, const Header *header, Csv *csv) {
        Record record;
        size_t count;

        for (skip_rules(csv); csv_next(csv, &record); skip_rules(csv)) {
                point_out(reader->path, header, &record);
                if (record.comment)
                        continue;
                if (!is_footer(&record, &count))
                        TRY(read_row(reader, header, &record));
                else if (count != reader->rows->count)
                        return fail(
                                STATUS_REFUSED,
                                "%s:%zu: the table's last line counts %zu rows, but there are %zu: delete that line if you removed rows, or else export CSV",
                                reader->path, record.line, count, reader->rows->count);
        }
        return STATUS_DONE;
}

Status table_parse(Reader *reader, char *text, HeaderPlace place) {
        Csv csv = { text, .line = 1 };
        Header header = {};
        Record record;

        for (; csv.line < place.line; skip_line(&csv))
                if (strspn(csv.rest, DELIMITERS " ") < strcspn(csv.rest, "\n") && !is_rule(csv.rest))
                        notice("%s:%zu: leaving out this line, which is above the header.", reader->path,
                               csv.line);

        csv.aligned = header.aligned = is_aligned(csv.rest, place.delimiter);
        csv.delimiter = header.delimiter = (char) (header.aligned ? '|' : place.delimiter);
        csv.quotes = !header.aligned;
        if (!csv_next(&csv, &record))
                return STATUS_DONE;
        TRY(read_header(reader, &record, &header));

        csv.comments = !header.aligned;
        return read_rows(reader, &header, &csv);
}
