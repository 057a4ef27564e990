#include "authtok/import/rows.h"

#include <stdarg.h>

void rows_clear(Rows *rows) {
        for (size_t i = 0; i < rows->count; i++) {
                FOREACH_ELEMENT(cell, rows->rows[i].cells)
                        wipe_and_freep(cell);
                free(rows->rows[i].fault);
        }
        free(rows->rows);
}

Status rows_add(Rows *rows, size_t line, Row **ret) {
        if (rows->count == rows->room) {
                Row *larger = reallocarray(rows->rows, 2 * rows->room + 64, sizeof *larger);

                if (!larger)
                        return fail(STATUS_REFUSED, "out of memory");
                rows->rows = larger;
                rows->room = 2 * rows->room + 64;
        }
        *ret = &rows->rows[rows->count++];
        **ret = (Row){ line };
        return STATUS_DONE;
}

Status row_set(Row *row, Column column, const char *text) {
        if (isempty(text))
                return STATUS_DONE;
        row->cells[column] = strdup(text);
        return row->cells[column] ? STATUS_DONE : fail(STATUS_REFUSED, "out of memory");
}

Status row_refuse(Row *row, const char *format, ...) {
        va_list arguments;
        char *fault;

        if (row->fault)
                return STATUS_DONE;

        va_start(arguments, format);
        int r = vasprintf(&fault, format, arguments);
        va_end(arguments);
        if (r < 0)
                return fail(STATUS_REFUSED, "out of memory");

        row->fault = fault;
        return STATUS_DONE;
}
