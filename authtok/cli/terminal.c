#include "authtok/cli/terminal.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <wchar.h>

#include "common/util/text.h"

/* Where each standard stream led before it was diverted. */
static int originals[] = { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO };

static int *original_of(const FILE *stream) {
        return &originals[stream == stdout ? STDOUT_FILENO : STDERR_FILENO];
}

bool terminal_is_behind(FILE *stream) {
        return isatty(*original_of(stream));
}

bool terminal_can_draw(FILE *stream) {
        return terminal_is_behind(stream) && !streq(strempty(getenv("TERM")), "dumb");
}

bool terminal_takes_colour(FILE *stream) {
        return terminal_can_draw(stream) && isempty(getenv("NO_COLOR"));
}

static struct winsize size_of(FILE *stream) {
        struct winsize size = {};
        int64_t number;

        if (ioctl(*original_of(stream), TIOCGWINSZ, &size) < 0)
                return (struct winsize){};
        if (text_to_number(getenv("COLUMNS"), 1, UINT16_MAX, &number))
                size.ws_col = (unsigned short) number;
        if (text_to_number(getenv("LINES"), 1, UINT16_MAX, &number))
                size.ws_row = (unsigned short) number;
        return size;
}

int terminal_columns(FILE *stream) {
        return size_of(stream).ws_col;
}

int terminal_rows(FILE *stream) {
        return size_of(stream).ws_row;
}

bool terminal_divert(FILE *stream, int fd) {
        int original = fcntl(fileno(stream), F_DUPFD_CLOEXEC, STDERR_FILENO + 1);

        fflush(stream);
        if (original < 0 || dup2(fd, fileno(stream)) < 0) {
                closep(&original);
                return false;
        }
        *original_of(stream) = original;
        return true;
}

void terminal_restore(FILE *stream) {
        int *original = original_of(stream);

        if (*original <= STDERR_FILENO)
                return;
        fflush(stream);
        dup2(*original, fileno(stream));
        close(*original);
        *original = fileno(stream);
}

int width_of_part(const char *text, size_t length) {
        int width = 0;
        uint32_t c;

        for (size_t at = 0, step; at < length && (step = text_decode(text + at, &c)) > 0; at += step)
                width += abs(wcwidth((wchar_t) c));
        return width;
}

int width_of(const char *text) {
        return width_of_part(text, SIZE_MAX);
}

/* The bytes to keep together: a quotation or a word, or one item of a list that is too long for a line. */
static size_t next_piece(const char *text, int room) {
        const char *close = *text == '"' ? strchr(text + 1, '"') : NULL;
        size_t quotation = close ? (size_t) (close - text) + strcspn(close, " ") : 0;
        size_t word = strcspn(text, " "), item = strcspn(text, ",") + 1;

        if (close && width_of_part(text, quotation) <= room)
                return quotation;
        return item < word && width_of_part(text, word) > room ? item : word;
}

void print_wrapped(FILE *stream, const char *text, int column, int indent) {
        int columns = terminal_columns(stream);

        if (columns == 0) {
                fprintf(stream, "%s\n", text);
                return;
        }

        for (bool first = true; text[strspn(text, " ")]; first = false) {
                int blanks = (int) strspn(text, " ");
                size_t length = next_piece(text + blanks, columns - indent);
                int width = width_of_part(text + blanks, length);

                text += blanks;
                if (column + blanks + width > columns && (!first || column > indent)) {
                        fputc('\n', stream);
                        column = 0;
                        blanks = indent;
                }
                fprintf(stream, "%*s%.*s", blanks, "", (int) length, text);
                column += blanks + width;
                text += length;
        }
        fputc('\n', stream);
}
