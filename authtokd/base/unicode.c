#include "authtokd/base/unicode.h"

#include <unicase.h>
#include <uninorm.h>
#include <unistr.h>

#include "common/util/macros.h"
#include "common/util/text.h"

static bool is_ascii(const char *text) {
        while (*text && (uint8_t) *text < 0x80)
                text++;
        return !*text;
}

bool unicode_normalize(const char *text, NormalForm form, char *buffer, size_t size) {
        size_t length = size - 1;

        if (is_ascii(text) || u8_check((const uint8_t *) text, strlen(text)))
                return text_copy(text, buffer, size);

        uint8_t *normal = u8_normalize(form == FORM_COMPOSED ? UNINORM_NFC : UNINORM_NFD,
                                       (const uint8_t *) text, strlen(text), (uint8_t *) buffer, &length);
        if (normal == (uint8_t *) buffer) {
                buffer[length] = 0;
                return true;
        }
        /* It did not fit, and may be a password. */
        if (normal)
                explicit_bzero(normal, length);
        free(normal);
        return false;
}

/* Character by character: full case folding would make "ß" and "ss" one mailbox. */
bool email_key_make_old(const char *email, char ret[EMAIL_KEY_SIZE]) {
        const uint8_t *rest = (const uint8_t *) email;
        int used = 0;

        for (ucs4_t c; (rest = u8_next(&c, rest));) {
                int length = u8_uctomb((uint8_t *) ret + used, uc_tolower(c), EMAIL_KEY_SIZE - 1 - used);

                if (length < 0)
                        return false;
                used += length;
        }
        ret[used] = 0;
        return true;
}

/* Composed again, since a letter and a mark may have one character in lower case alone. */
bool email_key_make(const char *email, char ret[EMAIL_KEY_SIZE]) {
        char composed[EMAIL_KEY_SIZE], lower[EMAIL_KEY_SIZE];

        return unicode_normalize(email, FORM_COMPOSED, composed, sizeof composed) &&
               email_key_make_old(composed, lower) &&
               unicode_normalize(lower, FORM_COMPOSED, ret, EMAIL_KEY_SIZE);
}
