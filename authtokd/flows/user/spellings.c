#include "authtokd/flows/user/spellings.h"

#include "common/util/macros.h"

Verdict spellings_make(const char *password, size_t length, Spellings *ret) {
        char *composed = ret->texts[0], *decomposed = ret->texts[1], *typed = ret->texts[2];

        snprintf(typed, PASSWORD_MAX + 1, "%.*s", (int) length, password);
        if (!unicode_normalize(typed, FORM_COMPOSED, composed, sizeof ret->texts[0]) ||
            !unicode_normalize(typed, FORM_DECOMPOSED, decomposed, sizeof ret->texts[1]))
                return VERDICT_FAULT;

        bool typed_is_another = !streq(typed, composed) && !streq(typed, decomposed);
        ret->count = 1U + !streq(composed, decomposed) + typed_is_another;
        if (streq(composed, decomposed))
                memcpy(decomposed, typed, strlen(typed) + 1);
        return VERDICT_OK;
}

void spellings_wipe(Spellings *spellings) {
        explicit_bzero(spellings, sizeof *spellings);
}
