#include <errno.h>
#include <ini.h>

#include "common/config/settings.h"
#include "common/util/text.h"

typedef struct Reader {
        LineHandler *handle;
        void *userdata;
        FILE *file;
        int line;
        ConfigError error; /* The first, at which reading stops. */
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

/* Stands between the file and inih, which would not tell a handler its line, would cut a long line in
 * silence, and would take an indented one for more of the value above. */
static char *next_line(char *buffer, int size, void *userdata) {
        Reader *reader = userdata;
        char raw[4096];

        if (!isempty(reader->error.text))
                return NULL;

        reader->line++;
        ssize_t length = read_raw_line(reader->file, raw, sizeof raw);
        if (length < 0)
                return ferror(reader->file) ? stop(reader, strerror(errno)) : NULL;
        if ((size_t) length < sizeof raw && strlen(raw) < (size_t) length)
                return stop(reader, "the file holds NUL bytes, as UTF-16 does: save it as UTF-8");

        const char *start = raw + (startswith(raw, "\ufeff") ? strlen("\ufeff") : 0);
        start += strspn(start, " \t");
        if (*start == '#' || *start == ';')
                start = "";
        else if ((size_t) length >= sizeof raw || strlen(start) + 1 >= (size_t) size)
                return stop(reader, "the line is too long");

        text_copy(start, buffer, (size_t) size);
        return buffer;
}

static int on_key(void *userdata, const char *section, const char *name, const char *value) {
        Reader *reader = userdata;

        return reader->handle(&(SettingLine){ reader->line, section, name, value }, reader->userdata,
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
