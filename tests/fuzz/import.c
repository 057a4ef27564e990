/* A file for "authtok import": its encoding, CSV, htpasswd or shadow, and the hashes in it. */

#include <crypt.h>
#include <sodium.h>

#include "authtok/import/csv.h"
#include "authtok/import/encoding.h"
#include "authtok/import/formats.h"
#undef TRY
#include "authtokd/crypto/imported-hash.h"
#include "common/util/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/messages.h"

void fuzz_set_up(void) {
}

static long number_after(const char *hash, const char *mark) {
        const char *place = strstr(hash, mark);

        return place ? strtol(place + strlen(mark), NULL, 10) : 0;
}

/* What is taken, its library can read, and it is cheap enough. */
static void check_hash(const char *given) {
        char hash[PASSWORD_HASH_SIZE];
        HashFault fault = {};

        if (!imported_hash_read(given, hash, &fault)) {
                CHECK(startswith(fault.text, "the ") && text_is_printable(fault.text));
                return;
        }
        if (startswith(hash, "$argon2id$")) {
                long memory = number_after(hash, "$m="), passes = number_after(hash, ",t=");

                CHECK(memory <= 256L * 1024 && memory * passes <= 1024L * 1024);
                /* It reads no more than so much when it is not to compute the hash. */
                CHECK_IF(strlen(hash) < crypto_pwhash_STRBYTES,
                         crypto_pwhash_str_needs_rehash(hash, 1, 8192) >= 0);
                return;
        }
        CHECK(crypt_checksalt(hash) != CRYPT_SALT_INVALID);
        if (startswith(hash, "$2"))
                CHECK(strlen(hash) == 60 && number_after(hash + 1, "$") <= 14);
        else if (startswith(hash, "$6$"))
                CHECK(!startswith(hash, "$6$rounds=") || number_after(hash, "=") <= 1000000);
        else
                CHECK(startswith(hash, "$y$") && hash[6] == '$');
}

static size_t count_lines(const char *text) {
        size_t count = 1;

        for (; *text; text++)
                count += *text == '\n';
        return count;
}

static void check_rows(char *text) {
        _cleanup_(rows_clear) Rows rows = {};
        const char *end = strchr(text, 0);
        size_t n_lines = count_lines(text), line = 0;

        n_complaints = 0;
        Status status = rows_parse("input", text, &rows);
        CHECK(n_complaints == (status != STATUS_DONE));
        if (status != STATUS_DONE)
                return;

        CHECK(rows.count > 0 && rows.count + rows.n_left_out <= n_lines);
        for (const Row *row = rows.rows; row < rows.rows + rows.count; line = row++->line) {
                CHECK(row->line > line && row->line <= n_lines);
                if (row->fault)
                        continue;
                CHECK(row->cells[COLUMN_NAME] || row->cells[COLUMN_EMAIL]);
                FOREACH_ELEMENT(cell, row->cells)
                        CHECK_IF(*cell, *cell >= text && *cell <= end && text_is_utf8(*cell));
                check_hash(strempty(row->cells[COLUMN_HASH]));
        }
}

/* Any text comes back from quotation marks as it went in. The x's keep its blanks. */
static void check_quoting(const char *text) {
        _cleanup_(freep) char *quoted = calloc(1, 2 * strlen(text) + sizeof "\"xx\",b\n");
        Record record;

        CHECK(quoted);
        char *out = stpcpy(quoted, "\"x");
        for (const char *c = text; *c; c++)
                out = *c == '"' ? stpcpy(out, "\"\"") : mempcpy(out, c, 1);
        stpcpy(out, "x\",b\n");

        Csv csv = { quoted, ',', .quotes = true, .comments = true };
        CHECK(csv_next(&csv, &record) && !record.fault && record.n_cells == 2 && streq(record.cells[1], "b"));
        CHECK(strlen(record.cells[0]) == strlen(text) + 2 && startswith(record.cells[0] + 1, text));
        CHECK(csv.line == count_lines(text) && !csv_next(&csv, &record));
}

void fuzz_one(const char *data, size_t size) {
        _cleanup_(freep) char *text = NULL;

        check_hash(data);
        n_complaints = 0;
        Status status = read_text_file(as_file(data, size), NULL, &text);
        CHECK(n_complaints == (status != STATUS_DONE));
        if (status != STATUS_DONE)
                return;

        CHECK(text_is_utf8(text) && !strchr(text, '\r') && !strstr(text, "\ufeff"));
        CHECK_IF(strlen(data) == size && text_is_utf8(data) && !strpbrk(data, "\r\x1a\xef"),
                 streq(text, data));
        check_quoting(text);
        check_rows(text);
}
