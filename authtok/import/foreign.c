#include "authtok/import/foreign.h"

#include <fnmatch.h>

#include "authtok/import/objects.h"
#include "authtok/import/values.h"
#include "common/util/macros.h"

#define LINES_SEARCHED 60
#define LINE_SIZE 512

#define WORKBOOK "a workbook or an archive: unpack it, or save it as CSV"
#define FROM_POSTGRESQL "load it into PostgreSQL, and run \"\\copy TABLE to users.csv csv header\" in psql"
#define SQL "SQL: load it into a database, and export the table as CSV with a header"
#define YAML "YAML: convert it to a JSON array of users, with a tool such as yq"
#define XML "XML or HTML: export the users as CSV or JSON"
#define ONE_FIELD_A_LINE \
        "a listing with one field in each line: export CSV, as \"psql --csv\" or \"mysql --batch\" do"

#define MAGIC(offset, bytes) offset, bytes, sizeof(bytes) - 1

static const struct Magic {
        size_t offset;
        const char *bytes;
        size_t size;
        const char *format;
} magics[] = {
        { MAGIC(0, "PK\3\4"), WORKBOOK },
        { MAGIC(0, "\xd0\xcf\x11\xe0"), WORKBOOK },
        { MAGIC(0, "\x1f\x8b"), "an archive (gzip): unpack it" },
        { MAGIC(4, "1AY&SY"), "an archive (bzip2): unpack it" },
        { MAGIC(0, "\3757zXZ"), "an archive (xz): unpack it" },
        { MAGIC(0, "\x28\xb5\x2f\xfd"), "an archive (zstd): unpack it" },
        { MAGIC(257, "ustar\0"), "an archive (tar): unpack it" },
        { MAGIC(257, "ustar  \0"), "an archive (tar): unpack it" },
        { MAGIC(0, "SQLite format 3\0"),
          "an SQLite database: export the table with \"sqlite3 -csv -header\"" },
        { MAGIC(0, "PGDMP\1"), "an archive of pg_dump: " FROM_POSTGRESQL },
        { MAGIC(5, "_id\0"), "BSON: convert it with bsondump, or use mongoexport" },
        { MAGIC(0, "PAR1\x15"), "Parquet: export the users as CSV or JSON" },
        { MAGIC(0, "%PDF-"), "PDF: export the users as CSV or JSON" },
};

/* Patterns of fnmatch(3) for a line, in any case. */
static const struct Sign {
        const char *pattern, *format;
        bool weak; /* A title above a header may look like this too. */
} signs[] = {
        { "-- PostgreSQL database*dump", "SQL from pg_dump: " FROM_POSTGRESQL },
        { "COPY * FROM stdin;", "SQL from pg_dump: " FROM_POSTGRESQL },
        { "-- MySQL dump *", SQL },
        { "-- MariaDB dump *", SQL },
        { "-- phpMyAdmin SQL Dump", SQL },
        { "CREATE TABLE *(*", SQL },
        { "INSERT INTO *[(;]*", SQL },
        { "dn: *=*", "LDIF: write the attributes uid, mail and userPassword as CSV, titled name,email,hash" },
        { "dn:: *", "LDIF: write the attributes uid, mail and userPassword as CSV, titled name,email,hash" },
        { "<[?]xml*", XML },
        { "<!DOCTYPE *", XML },
        { "-\\[ RECORD *", ONE_FIELD_A_LINE },
        { "\\*\\*\\** 1. row \\*\\*\\**", ONE_FIELD_A_LINE },
        { "%YAML *", YAML },
        { "*──*", "a table drawn with lines: export CSV, as \"psql --csv\" does", true },
        { "<[a-z]*>*", XML, true },
        { "---", YAML, true },
        { "- *: *", YAML, true },
        { "{", "not JSON, though like it: use mongoexport for MongoDB, and quote every key", true },
        { "{ *: *", "not JSON, though like it: use mongoexport for MongoDB, and quote every key", true },
        { "\\[", "a JSON array of other things than objects: write each user as an object", true },
        { "\\[[[\"]*", "a JSON array of other things than objects: write each user as an object", true },
        { "\\[*[a-z]*\\]", "INI or TOML: write the users as CSV or JSON", true },
};

const char *foreign_bytes(const char *bytes, size_t size) {
        FOREACH_ELEMENT(magic, magics)
                if (size >= magic->offset + magic->size &&
                    memcmp(bytes + magic->offset, magic->bytes, magic->size) == 0)
                        return magic->format;
        return NULL;
}

/* "users:" alone is also a line of htpasswd, but there the next line is not indented. */
static bool opens_yaml_block(const char *line, const char *next) {
        const char *colon = strchr(line, ':');

        next += strspn(next, "\n");
        return colon && !colon[1] && (startswith(next, "  ") || startswith(next, "- "));
}

/* Whatever its name looks like. */
static bool is_name_and_hash(const char *line) {
        const char *colon = strchr(line, ':');

        return colon && value_is_hash(colon + 1 + strspn(colon + 1, " "));
}

/* Such as the role in "  - user". */
static bool is_yaml_item(const char *text, size_t number) {
        while (--number > 0)
                text = strchr(text, '\n') + 1;
        return startswith(text + strspn(text, " "), "- ");
}

const char *foreign_text(const char *text, size_t header_line) {
        if (header_line > 0 && is_yaml_item(text, header_line))
                header_line = 0;

        for (size_t number = 1; *text && number <= (header_line ?: LINES_SEARCHED); number++) {
                size_t length = strcspn(text, "\n");
                char line[LINE_SIZE];

                if (header_line == 0 && objects_recognize(text))
                        return "JSON with other text above it: delete that text";
                snprintf(line, sizeof line, "%.*s", (int) (length < LINE_SIZE ? length : LINE_SIZE), text);
                text += length + (text[length] != 0);
                if (*line == '#')
                        continue;

                FOREACH_ELEMENT(sign, signs)
                        if (!(sign->weak && header_line > 0) &&
                            fnmatch(sign->pattern, line, FNM_CASEFOLD) == 0)
                                return sign->format;
                if (header_line == 0 && is_name_and_hash(line))
                        return NULL;
                if (header_line == 0 && opens_yaml_block(line, text))
                        return YAML;
        }
        return NULL;
}
