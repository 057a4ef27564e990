/* A file for "authtok import": its encoding, CSV, JSON, htpasswd or shadow, and the hashes in it. */

#include <crypt.h>
#include <errno.h>
#include <sodium.h>

#include "authtok/import/csv.h"
#include "authtok/import/encoding.h"
#include "authtok/import/formats.h"
#include "authtok/import/objects.h"
#include "authtok/import/roles.h"
#include "authtok/import/values.h"

/* The command and the daemon each have their own. */
#undef TRY

#include "authtokd/crypto/imported-hash.h"
#include "authtokd/crypto/pbkdf2.h"
#include "common/util/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/messages.h"

void fuzz_set_up(void) {
        json_use_wiping_allocator();
}

static long number_after(const char *hash, const char *mark) {
        const char *place = strstr(hash, mark);

        return place ? strtol(place + strlen(mark), NULL, 10) : 0;
}

/* A cheap one is computed too: a library that turned it down would make each sign-in a fault. */
static void check_derived_key(const DerivedKey *key) {
        int64_t work =
                key->derivation == DERIVATION_SCRYPT ? key->n * key->r * key->p : pbkdf2_total_rounds(key);

        CHECK(key->key_size >= 16 && work > 0 && work <= 2000000);
        CHECK_IF(key->derivation == DERIVATION_SCRYPT, 128 * work <= 256L << 20);
        CHECK_IF(work <= 64, pbkdf2_verify("not the password", key) < 0 && errno == EINVAL);
}

/* What is taken, its library can read, and it is cheap enough. Under an unknown title it would be noticed. */
static void check_hash(const char *given) {
        char stored[PASSWORD_HASH_SIZE], again[PASSWORD_HASH_SIZE];
        const char *hash = stored;
        HashFault fault = {};
        DerivedKey key;

        if (!imported_hash_read(given, stored, &fault)) {
                CHECK(startswith(fault.text, "the ") && text_is_printable(fault.text));
                return;
        }
        CHECK(value_is_hash(given) && imported_hash_read(stored, again, &fault) && streq(stored, again));
        if (pbkdf2_parse(hash, &key)) {
                check_derived_key(&key);
                return;
        }
        if (startswith(hash, BCRYPT_SHA256_LABEL))
                hash += strlen(BCRYPT_SHA256_LABEL);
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

static void check_rows(const char *original, const TitleOptions *options) {
        _cleanup_(freep) char *text = strdup(original);
        _cleanup_(rows_clear) Rows rows = {};
        size_t n_lines = count_lines(original), line = 0;
        bool is_json = objects_recognize(original);

        CHECK(text);
        n_complaints = 0;
        Status status = rows_parse("input", text, options, &rows);
        CHECK(n_complaints == (status != STATUS_DONE));
        if (status != STATUS_DONE)
                return;

        CHECK(rows.count > 0 && (is_json || rows.count + rows.n_left_out <= n_lines));
        for (const Row *row = rows.rows; row < rows.rows + rows.count; line = row++->line) {
                CHECK(row->line + is_json > line && row->line <= n_lines);
                if (row->fault)
                        continue;
                FOREACH_ELEMENT(cell, row->cells)
                        CHECK_IF(*cell, text_is_utf8(*cell));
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

/* Whatever else a user in JSON has, one who is blocked never comes out enabled. */
static void check_blocked(const char *text) {
        json_auto_t *user = json_loads(text, 0, NULL);
        _cleanup_(rows_clear) Rows rows = {};

        if (json_object_set_new(user, "blocked", json_true()) < 0 || json_object_get(user, "fields"))
                return;
        json_auto_t *list = json_pack("[O]", user);
        _cleanup_(json_text_freep) char *listed = json_dumps(list, 0);
        CHECK(listed);
        if (rows_parse("input", listed, &(TitleOptions){}, &rows) == STATUS_DONE)
                CHECK(rows.count == 1 && (rows.rows[0].disabled || rows.rows[0].fault));
}

static void check_roles(const char *text) {
        _cleanup_(freep) char *roles = strdup(text);

        CHECK(roles);
        if (roles_to_words(roles, &(NullWords){}))
                CHECK(strlen(roles) <= strlen(text) && !strchr(roles, '\n'));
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
        check_roles(text);
        check_blocked(text);
        check_rows(text, &(TitleOptions){});
        if (strstr(text, "pw")) {
                json_auto_t *ignored = json_pack("[s]", "status"), *renamed = json_pack("[s]", "pw=hash");

                check_rows(text, &(TitleOptions){ ignored, renamed });
        }
}
