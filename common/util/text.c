#include "common/util/text.h"

#include <errno.h>
#include <stdio.h>

#include "common/util/macros.h"

size_t text_decode(const char *text, uint32_t *ret_character) {
        static const uint32_t smallest[] = { 0, 1, 0x80, 0x800, 0x10000 };
        const uint8_t *bytes = (const uint8_t *) text;
        size_t length = bytes[0] < 0x80 ? 1 : bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
        uint32_t c = length == 1 ? bytes[0] : bytes[0] & (0x7fU >> length);

        if ((bytes[0] & 0xc0) == 0x80 || bytes[0] > 0xf4)
                return 0;
        for (size_t i = 1; i < length; i++) {
                if ((bytes[i] & 0xc0) != 0x80)
                        return 0;
                c = c << 6 | (bytes[i] & 0x3fU);
        }

        bool surrogate = c >= 0xd800 && c <= 0xdfff;
        bool noncharacter = (c >= 0xfdd0 && c <= 0xfdef) || (c & 0xfffe) == 0xfffe;
        if (c < smallest[length] || c > 0x10ffff || surrogate || noncharacter)
                return 0;

        *ret_character = c;
        return length;
}

static size_t decode_any(const char *text) {
        uint32_t c;

        return text_decode(text, &c);
}

static size_t decode_printable(const char *text) {
        uint32_t c = 0;
        size_t length = text_decode(text, &c);
        bool control = c < 0x20 || (c >= 0x7f && c < 0xa0);
        bool layout = c == 0x61c || c == 0x200e || c == 0x200f || (c >= 0x2028 && c <= 0x202e) ||
                      (c >= 0x2066 && c <= 0x2069);

        return control || layout ? 0 : length;
}

static bool consists_of(const char *text, size_t (*decode)(const char *)) {
        for (size_t length; (length = decode(text)) > 0;)
                text += length;
        return *text == 0;
}

bool text_is_utf8(const char *text) {
        return consists_of(text, decode_any);
}

bool text_is_printable(const char *text) {
        return consists_of(text, decode_printable);
}

bool text_is_address(const char *text) {
        const char *at = strchr(text, '@');

        return at && at > text && at[1] && !strchr(at + 1, '@') && !strpbrk(text, " <>()[],;:\\\"") &&
               text_is_printable(text);
}

const char *text_escape(const char *text, char *buffer, size_t size) {
        size_t used = 0;

        while (*text) {
                size_t length = decode_printable(text), written = length > 0 ? length : strlen("\\xNN");

                if (written >= size - used)
                        break;
                if (length > 0)
                        memcpy(buffer + used, text, length);
                else
                        snprintf(buffer + used, size - used, "\\x%02x", (uint8_t) *text);
                used += written;
                text += length > 0 ? length : 1;
        }
        buffer[used] = 0;
        return buffer;
}

bool text_copy(const char *text, char *buffer, size_t size) {
        size_t length = strnlen(strempty(text), size);
        bool fits = length < size;

        memmove(buffer, fits ? strempty(text) : "", fits ? length + 1 : 1);
        return fits;
}

bool text_to_number(const char *text, int64_t min, int64_t max, int64_t *ret) {
        if (isempty(text) || text[strspn(text, "0123456789")] != 0)
                return false;

        errno = 0;
        int64_t number = strtoll(text, NULL, 10);
        if (errno != 0 || number < min || number > max)
                return false;

        *ret = number;
        return true;
}
