#include "tests/fuzz/typed.h"

#include <uninorm.h>

#include "authtokd/flows/user/codes.h"
#include "authtokd/flows/user/second-factor.h"
#include "authtokd/flows/user/spellings.h"
#include "common/util/text.h"

/* To be freed. Not by unicode_normalize(), whose buffers and short cuts are under test. */
static char *respell(const char *text, uninorm_t form) {
        size_t size;
        char *spelling = (char *) u8_normalize(form, (const uint8_t *) text, strlen(text) + 1, NULL, &size);

        CHECK(spelling);
        return spelling;
}

static bool is_unicode(const char *text) {
        json_auto_t *string = json_string(text);

        return string;
}

void check_email_key(Parts parts) {
        const char *email = next_part(&parts);
        char key[EMAIL_KEY_SIZE], other[EMAIL_KEY_SIZE];

        bool made = email_key_make(email, key);
        if (!is_unicode(email) || strlen(email) > EMAIL_MAX)
                return;
        CHECK(made && is_unicode(key) && !strpbrk(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"));
        CHECK(email_key_make(key, other) && streq(other, key));

        _cleanup_(freep) char *composed = respell(email, UNINORM_NFC),
                              *decomposed = respell(email, UNINORM_NFD);
        CHECK(email_key_make(composed, other) && streq(other, key));
        CHECK(email_key_make(decomposed, other) && streq(other, key));
}

static size_t count_spelling(const Spellings *spellings, const char *text) {
        size_t count = 0;

        for (size_t i = 0; i < spellings->count; i++)
                count += streq(spellings->texts[i], text);
        return count;
}

/* The byte after the answer says how much of its end is left off, as a code would be. */
void check_spellings(Parts parts) {
        const char *answer = next_part(&parts);
        size_t length = strnlen(answer, PASSWORD_MAX);
        Spellings spellings;

        length -= (uint8_t) *parts.rest % (length + 1);
        _cleanup_(freep) char *typed = strndup(answer, length);
        CHECK(typed && spellings_make(answer, length, &spellings) == VERDICT_OK);
        CHECK(spellings.count <= ELEMENTSOF(spellings.texts) && count_spelling(&spellings, typed) == 1);
        if (!is_unicode(typed)) {
                CHECK(spellings.count == 1);
                return;
        }

        _cleanup_(freep) char *composed = respell(typed, UNINORM_NFC),
                              *decomposed = respell(typed, UNINORM_NFD);
        CHECK(streq(spellings.texts[0], composed));
        CHECK(count_spelling(&spellings, composed) == 1 && count_spelling(&spellings, decomposed) == 1);
        for (size_t i = 1; i < spellings.count; i++)
                CHECK(streq(spellings.texts[i], decomposed) || streq(spellings.texts[i], typed));
}

void check_code_at_end(Parts parts) {
        /* On the heap and alone, so that a read before it shows. */
        _cleanup_(freep) char *password = strdup(next_part(&parts));
        Code recovery;
        Digest digest;

        CHECK(password);
        const char *code = second_factor_at_end(password);
        if (code) {
                CHECK(code > password && code < password + strlen(password));
                CHECK(strlen(code) == TOTP_DIGITS ? strspn(code, "0123456789") == TOTP_DIGITS
                                                  : code_parse(code, &digest));
        }

        code_generate(&recovery);
        const char *const endings[] = { "271828", recovery.text };
        FOREACH_ELEMENT(ending, endings) {
                _cleanup_(freep) char *answer = NULL;

                CHECK(asprintf(&answer, "%s%s", password, *ending) > 0);
                code = second_factor_at_end(answer);
                /* A password and six digits can happen to end in a recovery code, checksum and all. */
                if (*ending != recovery.text && code && code_parse(code, &digest))
                        continue;
                CHECK_IF(!isempty(password), code == answer + strlen(password));
        }
}
