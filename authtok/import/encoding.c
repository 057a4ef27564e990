#include "authtok/import/encoding.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>

#include "authtok/import/foreign.h"
#include "common/util/text.h"

#define FILE_MAX ((size_t) 512 << 20)

typedef struct Bytes {
        char *data; /* Followed by NUL. */
        size_t size;
} Bytes;

static void bytes_clear(Bytes *bytes) {
        if (bytes->data)
                explicit_bzero(bytes->data, bytes->size);
        free(bytes->data);
}

static Status read_all(const char *path, Bytes *ret) {
        _cleanup_(closep) int fd = streq(path, "-") ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
        size_t room = 0;
        ssize_t n = fd < 0 ? -1 : 1;

        while (n > 0) {
                if (ret->size > FILE_MAX)
                        return fail(STATUS_REFUSED, "%s is larger than %zu MiB", path, FILE_MAX >> 20);
                if (ret->size == room) {
                        char *larger = realloc(ret->data, (room = 2 * room + 65536) + 1);
                        if (!larger)
                                return fail(STATUS_REFUSED, "out of memory");
                        ret->data = larger;
                }
                n = read(fd, ret->data + ret->size, room - ret->size);
                ret->size += n > 0 ? (size_t) n : 0;
                ret->data[ret->size] = 0;
        }
        return n == 0 ? STATUS_DONE : fail(STATUS_REFUSED, "cannot read %s: %s", path, strerror(errno));
}

static bool starts(const Bytes *bytes, const char *mark, size_t size) {
        return bytes->size >= size && memcmp(bytes->data, mark, size) == 0;
}

static size_t line_at(const char *text, const char *place) {
        size_t line = 1;

        for (; text < place; text++)
                line += *text == '\n' || (*text == '\r' && text[1] != '\n');
        return line;
}

/* Letters of Windows-1252 hardly ever line up as UTF-8, so a file with both was put together from two. */
static Status guess_narrow(const char *path, const Bytes *bytes, const char **ret) {
        const char *utf8 = NULL, *other = NULL;
        uint32_t c;

        for (const char *p = bytes->data; *p;) {
                size_t length = text_decode(p, &c);

                utf8 = utf8 ?: length > 1 ? p : NULL;
                other = other ?: length == 0 ? p : NULL;
                p += length ?: 1;
        }
        if (utf8 && other)
                return fail(
                        STATUS_REFUSED,
                        "%s:%zu: this is not UTF-8, but text in line %zu is: save it as UTF-8, or give --encoding",
                        path, line_at(bytes->data, other), line_at(bytes->data, utf8));
        if (other)
                notice("%s:%zu: not UTF-8, so read as Windows-1252. --encoding names another.", path,
                       line_at(bytes->data, other));
        *ret = other ? "WINDOWS-1252" : "UTF-8";
        return STATUS_DONE;
}

static Status guess(const char *path, const Bytes *bytes, const char **ret) {
        if (starts(bytes, "\xff\xfe\0\0", 4) || starts(bytes, "\0\0\xfe\xff", 4))
                *ret = "UTF-32";
        else if (starts(bytes, "\xff\xfe", 2) || starts(bytes, "\xfe\xff", 2))
                *ret = "UTF-16";
        else if (bytes->size >= 2 && !bytes->data[0] != !bytes->data[1])
                *ret = bytes->data[0] ? "UTF-16LE" : "UTF-16BE";
        else
                return guess_narrow(path, bytes, ret);
        return STATUS_DONE;
}

static Status convert(const char *path, const Bytes *bytes, const char *encoding, Bytes *ret) {
        size_t left = bytes->size, room = 3 * left;
        char *in = bytes->data, *out = ret->data = calloc(1, room + 1);

        if (!out)
                return fail(STATUS_REFUSED, "out of memory");
        iconv_t converter = iconv_open("UTF-8", encoding);
        if ((intptr_t) converter == -1)
                return fail(STATUS_USAGE, "unknown encoding \"%s\": \"iconv -l\" lists them", encoding);
        iconv(converter, &in, &left, &out, &room);
        iconv_close(converter);

        ret->size = (size_t) (out - ret->data);
        size_t line = line_at(ret->data, ret->data + strlen(ret->data));
        if (strlen(ret->data) < ret->size)
                return fail(STATUS_REFUSED, "%s:%zu: it holds a NUL byte, and so is not text", path, line);
        if (left > 0 || !text_is_utf8(ret->data))
                return fail(STATUS_REFUSED, "%s:%zu: this is not text in %s: --encoding names another", path,
                            line, encoding);
        return STATUS_DONE;
}

/* A byte order mark may also stand where two files were joined, and DOS ends a file with Ctrl-Z. */
static void tidy(char *text) {
        char *out = text;

        for (const char *in = text; *in; in++)
                if (*in == '\xef' && startswith(in, "\ufeff"))
                        in += strlen("\ufeff") - 1;
                else if (*in == '\r' && in[1] != '\n')
                        *out++ = '\n';
                else if (*in != '\r' && !(*in == '\x1a' && !in[1]))
                        *out++ = *in;
        explicit_bzero(out, strlen(out));
}

Status read_text_file(const char *path, const char *encoding, char **ret) {
        _cleanup_(bytes_clear) Bytes raw = {}, text = {};

        TRY(read_all(path, &raw));
        const char *format = foreign_bytes(raw.data, raw.size);
        if (format)
                return fail(STATUS_REFUSED, "%s is %s", path, format);
        if (!encoding)
                TRY(guess(path, &raw, &encoding));
        TRY(convert(path, &raw, encoding, &text));
        tidy(text.data);
        *ret = TAKE(text.data);
        return STATUS_DONE;
}
