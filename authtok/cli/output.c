#include "authtok/cli/output.h"

#include <stdio.h>
#include <time.h>
#include <wchar.h>

#include "authtok/cli/columns.h"
#include "authtok/cli/pager.h"
#include "authtok/cli/terminal.h"
#include "common/token/short-id.h"
#include "common/util/duration.h"
#include "common/util/text.h"

static void format_time(time_t when, Format format, Cell *ret) {
        time_t ahead = when - time(NULL);
        struct tm local;

        if (format == FORMAT_LOCAL_TIME) {
                if (localtime_r(&when, &local))
                        strftime(ret->text, sizeof ret->text, "%Y-%m-%d %H:%M:%S", &local);
        } else if (ahead == 0)
                TEXT_COPY("now", ret->text);
        else
                snprintf(ret->text, sizeof ret->text, ahead > 0 ? "in %s" : "%s ago",
                         duration_words(llabs(ahead) * SECOND).text);
}

const char *output_session_id(FILE *stream, const char *id) {
        return terminal_is_behind(stream) ? short_id_of(id) : id;
}

Cell output_format(const json_t *value, Format format) {
        Cell cell = {};

        if (format == FORMAT_SESSION_ID)
                TEXT_ESCAPE(output_session_id(stdout, strempty(json_string_value(value))), cell.text);
        else if (json_is_integer(value) && format != FORMAT_PLAIN)
                format_time(json_integer_value(value), format, &cell);
        else if (json_is_integer(value))
                snprintf(cell.text, sizeof cell.text, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
        else if (json_is_boolean(value))
                TEXT_COPY(json_is_true(value) ? "yes" : "no", cell.text);
        else
                TEXT_ESCAPE(strempty(json_string_value(value)), cell.text);

        for (size_t i = 0, used = 0; i < json_array_size(value) && used + 2 < sizeof cell.text; i++) {
                if (i > 0)
                        cell.text[used++] = ',';
                text_escape(strempty(json_string_value(json_array_get(value, i))), cell.text + used,
                            sizeof cell.text - used);
                used = strlen(cell.text);
        }
        return cell;
}

void output_begin_paging(const Invocation *invocation) {
        if (!invocation->json)
                pager_begin();
}

static Status print_json(const json_t *value, size_t flags) {
        /* jansson leaves DEL and the C1 controls as they are unless all is ASCII. */
        _cleanup_(json_text_freep) char *text = json_dumps(value, flags | JSON_ENSURE_ASCII);

        if (!text)
                return fail(STATUS_REFUSED, "out of memory");
        puts(text);
        return STATUS_DONE;
}

Status output_json(const json_t *value) {
        return print_json(value, JSON_INDENT(2));
}

Status output_json_line(const json_t *value) {
        return print_json(value, JSON_COMPACT);
}

const char *colour(Colour wanted) {
        static const char *const codes[] = { [COLOUR_NONE] = "\033[0m",
                                             [COLOUR_BOLD] = "\033[1m",
                                             [COLOUR_GOOD] = "\033[32m",
                                             [COLOUR_WARNING] = "\033[33m",
                                             [COLOUR_BAD] = "\033[1;31m" };

        return terminal_takes_colour(stdout) ? codes[wanted] : "";
}

Cell output_cut(Cell cell, int width) {
        char *end = cell.text;
        uint32_t c;

        if (width_of(cell.text) <= width)
                return cell;
        for (size_t length; (length = text_decode(end, &c)) > 0 && (width -= abs(wcwidth((wchar_t) c))) > 0;)
                end += length;
        text_copy("…", end, sizeof cell.text - (size_t) (end - cell.text));
        return cell;
}

static Cell cell_of(const json_t *row, const Field *field) {
        Cell cell = output_format(json_object_get(row, field->key), field->format);

        if (isempty(cell.text))
                TEXT_COPY(field->if_missing, cell.text);
        return cell;
}

/* A NULL row gives the titles. */
static void print_row(const json_t *row, const Field *fields, const int *widths) {
        bool cuts = terminal_columns(stdout) > 0;
        int padding = 0;

        for (size_t i = 0; fields[i].title; i++) {
                Cell cell = cell_of(row, &fields[i]);

                if (widths[i] == 0)
                        continue;
                if (!row)
                        TEXT_COPY(fields[i].title, cell.text);
                if (cuts)
                        cell = output_cut(cell, widths[i]);

                const char *text = cell.text;
                if (!isempty(text)) {
                        printf("%*s%s", padding, "", text);
                        padding = 0;
                }
                padding += (widths[i] > width_of(text) ? widths[i] - width_of(text) : 0) + COLUMN_GAP;
        }
        putchar('\n');
}

/* Returns the titles of the columns that it leaves out. */
static Cell fit_to_terminal(const Field *fields, int widths[COLUMNS_MAX]) {
        int room = terminal_columns(stdout), wanted[COLUMNS_MAX];
        Cell titles = {};

        if (room == 0)
                return titles;
        memcpy(wanted, widths, sizeof wanted);
        columns_choose(fields, widths, room);
        columns_shorten(fields, widths, room);

        for (size_t i = 0, used = 0; fields[i].title; i++)
                if (wanted[i] > 0 && widths[i] == 0)
                        used += (size_t) snprintf(titles.text + used, sizeof titles.text - used, "%s%s",
                                                  used > 0 ? ", " : "", fields[i].title);
        return titles;
}

static void mention(const Cell *left_out) {
        if (!isempty(left_out->text))
                notice("No room for %s. Add \"| cat\" to see everything.", left_out->text);
}

void output_row(const json_t *row, const Field *fields) {
        int widths[COLUMNS_MAX] = {}, room = terminal_columns(stdout);

        for (size_t i = 0; fields[i].title; i++)
                widths[i] = fields[i].width;

        Cell left_out = fit_to_terminal(fields, widths);
        if (!row)
                mention(&left_out);

        /* A long cell may push the later ones aside, as far as there is room. */
        if (row && room > 0) {
                for (size_t i = 0; fields[i].title; i++) {
                        int width = width_of(cell_of(row, &fields[i]).text);

                        widths[i] = widths[i] > 0 && width > widths[i] ? width : widths[i];
                }
                columns_shorten(fields, widths, room);
        }
        print_row(row, fields, widths);
}

Status output_table(const Invocation *invocation, const json_t *rows, const Field *fields,
                    const char *if_empty) {
        int widths[COLUMNS_MAX] = {};

        if (invocation->json)
                return output_json(rows);
        if (json_array_size(rows) == 0) {
                notice("%s", if_empty);
                return STATUS_DONE;
        }

        for (size_t i = 0; fields[i].title; i++) {
                for (size_t j = 0; j < json_array_size(rows); j++) {
                        int width = width_of(cell_of(json_array_get(rows, j), &fields[i]).text);

                        widths[i] = width > widths[i] ? width : widths[i];
                }
                if (widths[i] > 0 && widths[i] < width_of(fields[i].title))
                        widths[i] = width_of(fields[i].title);
        }

        Cell left_out = fit_to_terminal(fields, widths);
        print_row(NULL, fields, widths);
        for (size_t j = 0; j < json_array_size(rows); j++)
                print_row(json_array_get(rows, j), fields, widths);
        mention(&left_out);
        return STATUS_DONE;
}

Status output_details(const Invocation *invocation, const json_t *object, const Field *fields) {
        int width = 0;

        if (invocation->json)
                return output_json(object);

        for (const Field *field = fields; field->title; field++)
                width = width_of(field->title) > width ? width_of(field->title) : width;
        for (const Field *field = fields; field->title; field++) {
                Cell cell = cell_of(object, field);

                if (isempty(cell.text))
                        continue;
                printf("%*s: ", width, field->title);
                print_wrapped(stdout, cell.text, width + 2, width + 2);
        }
        return STATUS_DONE;
}
