#include "authtok/cli/qr-code.h"

#include <qrencode.h>

#include "authtok/cli/command.h"
#include "authtok/cli/terminal.h"

/* The light border that a scanner needs, in modules. */
#define QUIET_ZONE 4

/* From the 256 colours, since themes change the first 16. The blocks are the light modules, so that the same
 * characters are right without colour on a dark background. */
#define WHITE_ON_BLACK "\033[38;5;231;48;5;16m"
#define PLAIN "\033[0m"

/* For a hint, a question and the like, which push the code up. */
#define ROWS_BELOW 2

static void code_free(QRcode *code) {
        explicit_bzero(code->data, (size_t) code->width * (size_t) code->width);
        QRcode_free(code);
}
DEFINE_CLEANUP(QRcode *, code_free)

static bool is_light(const QRcode *code, int x, int y) {
        return x < 0 || y < 0 || x >= code->width || y >= code->width ||
               !(code->data[y * code->width + x] & 1);
}

static void draw(FILE *stream, const QRcode *code, bool coloured) {
        static const char *const blocks[2][2] = { { " ", "▄" }, { "▀", "█" } };

        for (int y = -QUIET_ZONE; y < code->width + QUIET_ZONE; y += 2) {
                fputs(coloured ? WHITE_ON_BLACK : "", stream);
                for (int x = -QUIET_ZONE; x < code->width + QUIET_ZONE; x++)
                        fputs(blocks[is_light(code, x, y)][is_light(code, x, y + 1)], stream);
                fputs(coloured ? PLAIN "\n" : "\n", stream);
        }
}

bool qr_code_draw(FILE *stream, const char *text) {
        if (!terminal_can_draw(stream))
                return false;

        /* A screen does not get dirty, so the least error correction will do, and it takes the least room. */
        _cleanup_(code_freep) QRcode *code = QRcode_encodeString(text, 0, QR_ECLEVEL_L, QR_MODE_8, true);
        if (!code) {
                notice("Warning: cannot make a QR code.");
                return false;
        }

        int size = code->width + 2 * QUIET_ZONE, columns = terminal_columns(stream),
            rows = terminal_rows(stream);
        if (columns > 0 && columns < size) {
                notice("No room for the QR code: it needs %d columns.", size);
                return false;
        }

        bool coloured = terminal_takes_colour(stream);
        if (!coloured)
                notice("With NO_COLOR set, this QR code may scan only on a dark background.");
        draw(stream, code, coloured);
        if (rows > 0 && rows < (size + 1) / 2 + ROWS_BELOW)
                notice("To see the whole QR code, make the window taller or the font smaller.");
        return true;
}
