#include "common/util/words.h"

#include "common/util/macros.h"

#define SEPARATORS " ,\t"

bool word_next(Word *word) {
        const char *start = word->rest + strspn(word->rest, SEPARATORS);
        size_t length = strcspn(start, SEPARATORS);

        word->rest = start + length;
        *(char *) mempcpy(word->text, start, length > WORD_MAX ? WORD_MAX + 1 : length) = 0;
        return length > 0;
}

bool word_is_valid(const char *word) {
        size_t length = strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-+@:/");

        return length > 0 && length <= WORD_MAX && word[length] == 0;
}

bool words_contain(const char *set, const char *word) {
        FOREACH_WORD(member, set)
                if (streq(member.text, word))
                        return true;
        return false;
}

bool words_add(char *set, size_t size, const char *word) {
        size_t used = strlen(set), length = strlen(word);

        if (words_contain(set, word))
                return true;
        if (used + (used > 0) + length >= size)
                return false;

        if (used > 0)
                set[used++] = ' ';
        memcpy(set + used, word, length + 1);
        return true;
}

bool words_add_all(char *set, size_t size, const char *input) {
        FOREACH_WORD(word, input)
                if (!word_is_valid(word.text) || !words_add(set, size, word.text))
                        return false;
        return true;
}
