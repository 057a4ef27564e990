#include <errno.h>
#include <ini.h>

#include "common/config/settings.h"
#include "common/util/text.h"

#define LINE_SIZE 4096
#define NO_BREAK_SPACE "\u00a0"
#define BLANKS " \t\v\f"

typedef struct Reader {
        LineHandler *handle;
        void *userdata;
        FILE *file;
        int line;
        char raw[LINE_SIZE]; /* The whole line, of which inih may have seen only the start. */
        ConfigError error;   /* The first, at which reading stops. */
} Reader;

static char *stop(Reader *reader, const char *why) {
        TEXT_COPY(why, reader->error.text);
        return NULL;
}

/* Reads up to a line feed, a carriage return, or both. Returns how long the line is, or -1 at the end. */
static ssize_t read_raw_line(FILE *file, char *buffer, size_t size) {
        size_t length = 0;
        int c;

        while ((c = getc(file)) != EOF && c != '\n' && c != '\r')
                if (length++ < size - 1)
                        buffer[length - 1] = (char) c;
        if (c == '\r' && (c = getc(file)) != '\n')
                ungetc(c, file);

        buffer[length < size ? length : size - 1] = 0;
        return c == EOF && length == 0 ? -1 : (ssize_t) length;
}

/* Stands between the file and inih, which would not tell a handler its line, would take the rest of a long
 * line for another, and would take an indented one for more of the value above. */
static char *next_line(char *buffer, int size, void *userdata) {
        Reader *reader = userdata;
        char *raw = reader->raw;

        if (!isempty(reader->error.text))
                return NULL;

        reader->line++;
        ssize_t length = read_raw_line(reader->file, raw, LINE_SIZE);
        if (length < 0)
                return ferror(reader->file) ? stop(reader, strerror(errno)) : NULL;
        if (length < LINE_SIZE && strlen(raw) < (size_t) length)
                return stop(reader, "the file holds NUL bytes, as UTF-16 does: save it as UTF-8");

        const char *start = raw + (startswith(raw, "\ufeff") ? strlen("\ufeff") : 0);
        start += strspn(start, " \t");
        if (*start == '#' || *start == ';')
                start = "";
        else if (length >= LINE_SIZE)
                return stop(reader, "the line is too long: it may hold 4095 bytes");

        snprintf(buffer, (size_t) size - 1, "%s", start);
        return buffer;
}

static char *trim(char *text) {
        text += strspn(text, BLANKS);
        for (char *end = text + strlen(text); end > text && strchr(BLANKS, end[-1]);)
                *--end = 0;
        return text;
}

/* The value as inih would find it, if it took lines of any length: a semicolon after a blank ends it. */
static char *cut_value(char *line) {
        char *value = line + strcspn(line, "=:");

        value += *value != 0;
        for (char *at = value; *at; at++)
                if (strchr(BLANKS, *at) && at[1] == ';')
                        at[1] = 0;
        return trim(value);
}

/* If a quotation starts here, copies what is in it and returns what follows it. Otherwise returns NULL. */
static const char *copy_quoted(const char *text, char **out) {
        static const struct {
                const char *open, *close;
        } quotes[] = { { "\"", "\"" }, { "'", "'" }, { "\u201c", "\u201d" }, { "\u2018", "\u2019" } };

        FOREACH_ELEMENT(quote, quotes) {
                if (!startswith(text, quote->open))
                        continue;

                const char *start = text + strlen(quote->open), *end = strstr(start, quote->close);
                const char *rest = end ? end + strlen(quote->close) : NULL;
                if (!rest || (*rest && !strchr(BLANKS ",", *rest)))
                        return NULL;
                *out = mempcpy(*out, start, (size_t) (end - start));
                return rest;
        }
        return NULL;
}

/* Takes away the quotes around the value or its words, and a comment. Within a word, # is no comment.
 * No-break spaces, which come with text that is copied from a web page, become spaces. */
static const char *without_markup(const char *value, char buffer[LINE_SIZE]) {
        char *out = buffer, before = ' ';

        while (*value && !(*value == '#' && strchr(BLANKS, before))) {
                const char *rest = strchr(BLANKS ",", before) ? copy_quoted(value, &out) : NULL;

                before = *value;
                if (rest)
                        value = rest;
                else if (startswith(value, NO_BREAK_SPACE)) {
                        value += strlen(NO_BREAK_SPACE);
                        *out++ = before = ' ';
                } else
                        *out++ = *value++;
        }
        *out = 0;
        return trim(buffer);
}

static int on_key(void *userdata, const char *section, const char *name, const char *start_of_value) {
        Reader *reader = userdata;
        char buffer[LINE_SIZE];
        const char *value = cut_value(reader->raw), *plain = without_markup(value, buffer);
        SettingLine line = { reader->line, section, name, value, !streq(value, plain) };

        if (reader->handle(&line, reader->userdata, &reader->error))
                return true;
        if (!line.has_markup)
                return false;

        reader->error.text[0] = 0;
        return reader->handle(&(SettingLine){ reader->line, section, name, plain }, reader->userdata,
                              &reader->error);
}

bool settings_read_file(const char *path, LineHandler *handle, void *userdata, ConfigError *ret_error) {
        Reader reader = { handle, userdata, fopen(path, "re") };

        if (!reader.file) {
                DESCRIBE(ret_error, "%s: %m", path);
                return false;
        }

        int first_bad_line = ini_parse_stream(next_line, &reader, on_key, &reader);
        fclose(reader.file);

        if (first_bad_line != 0 && (first_bad_line < reader.line || isempty(reader.error.text))) {
                reader.line = first_bad_line;
                stop(&reader, "expected \"[section]\" or \"key = value\"");
        }
        if (isempty(reader.error.text))
                return true;

        DESCRIBE(ret_error, "%s:%d: %.768s", path, reader.line, reader.error.text);
        return false;
}
