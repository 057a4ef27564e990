#include "authtok/import/passwords.h"

#include <time.h>

#include "authtok/import/csv.h"
#include "authtok/import/values.h"
#include "common/util/duration.h"
#include "common/util/text.h"

#define HTPASSWD_FIELDS_MAX 3
#define PASSWD_FIELDS 7
#define SHADOW_FIELDS 9

enum {
        SHADOW_LAST_CHANGE = 2,
        SHADOW_MAXIMUM_AGE = 4,
        SHADOW_INACTIVITY = 6,
        SHADOW_EXPIRY
};

static bool read_days(const Record *record, size_t field, int64_t min, int64_t *ret) {
        return text_to_number(record->cells[field], min, INT32_MAX, ret);
}

static bool has_expired(const Record *record) {
        int64_t today = time(NULL) * SECOND / DAY, expiry, changed, age, inactivity;

        return (read_days(record, SHADOW_EXPIRY, 0, &expiry) && expiry <= today) ||
               (read_days(record, SHADOW_LAST_CHANGE, 1, &changed) &&
                read_days(record, SHADOW_MAXIMUM_AGE, 0, &age) &&
                read_days(record, SHADOW_INACTIVITY, 0, &inactivity) && changed + age + inactivity < today);
}

/* An import must not open what the file keeps shut, nor let every local user guess at root's password. */
static bool is_left_out(const Record *record) {
        return strchr("!*", record->cells[1][0]) ||
               (record->n_cells == SHADOW_FIELDS && (streq(record->cells[0], "root") || has_expired(record)));
}

static const char *fault_of(const Record *record) {
        if (record->n_cells == PASSWD_FIELDS)
                return "this is a line of passwd(5), which holds no hash: import the shadow file";
        if (record->n_cells < 2 ||
            (record->n_cells > HTPASSWD_FIELDS_MAX && record->n_cells != SHADOW_FIELDS))
                return "this is neither name:hash nor a line of shadow(5)";
        return NULL;
}

/* A colon may also be a time's or a hash's in a table without a header, or follow a key. */
static bool is_another_format(const Record *record) {
        return record->n_cells == 1 || (strpbrk(record->cells[0], ",;|\t\"={") && !is_left_out(record) &&
                                        !value_is_hash(record->cells[1]));
}

Status passwords_parse(const char *path, char *text, Rows *ret) {
        Csv csv = { text, ':', .comments = true, .line = 1 };
        Record record;
        Row *row;

        while (csv_next(&csv, &record)) {
                if (record.comment)
                        continue;
                if (ret->count + ret->n_left_out == 0 && is_another_format(&record))
                        return fail(
                                STATUS_REFUSED,
                                "%s:%zu: this is not htpasswd or shadow, and there is no header such as name,email,hash,roles",
                                path, record.line);
                if (!fault_of(&record) && is_left_out(&record)) {
                        ret->n_left_out++;
                        continue;
                }

                TRY(rows_add(ret, record.line, &row));
                if (fault_of(&record)) {
                        TRY(row_refuse(row, "%s", fault_of(&record)));
                        continue;
                }
                TRY(row_set(row, COLUMN_NAME, record.cells[0]));
                TRY(row_set(row, COLUMN_HASH, record.cells[1]));
        }
        return STATUS_DONE;
}
