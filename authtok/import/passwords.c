/* Lines of htpasswd (name:hash, perhaps with a comment) and of shadow(5). */

#include <time.h>

#include "authtok/import/csv.h"
#include "authtok/import/rows.h"
#include "common/duration.h"
#include "common/text.h"

#define HTPASSWD_FIELDS_MAX 3
#define PASSWD_FIELDS 7
#define SHADOW_FIELDS 9
#define SHADOW_EXPIRY 7

/* An import must not open what the file keeps shut. */
static bool is_shut(const Record *record) {
        int64_t expiry;

        if (strchr("!*", record->cells[1][0]))
                return true;
        return record->n_cells == SHADOW_FIELDS &&
               text_to_number(record->cells[SHADOW_EXPIRY], 0, INT32_MAX, &expiry) &&
               expiry * DAY <= time(NULL) * SECOND;
}

static const char *fault_of(const Record *record) {
        if (record->n_cells == PASSWD_FIELDS)
                return "this is a line of passwd(5), which holds no hash: import the shadow file";
        if (record->n_cells < 2 ||
            (record->n_cells > HTPASSWD_FIELDS_MAX && record->n_cells != SHADOW_FIELDS))
                return "this is neither name:hash nor a line of shadow(5)";
        return NULL;
}

Status rows_parse_passwords(const char *path, char *text, Rows *ret) {
        Csv csv = { text, ':', .comments = true, .line = 1 };
        Record record;
        Row *row;

        while (csv_next(&csv, &record)) {
                if (record.n_cells == 1 && ret->count + ret->n_left_out == 0)
                        return fail(
                                STATUS_REFUSED,
                                "%s:%zu: this is not htpasswd or shadow, and there is no header such as name,email,hash,roles",
                                path, record.line);
                if (!fault_of(&record) && is_shut(&record)) {
                        ret->n_left_out++;
                        continue;
                }

                TRY(rows_add(ret, record.line, &row));
                row->cells[COLUMN_NAME] = record.cells[0];
                row->cells[COLUMN_HASH] = record.cells[1];
                if (fault_of(&record))
                        TRY(row_refuse(row, "%s", fault_of(&record)));
        }
        return STATUS_DONE;
}
