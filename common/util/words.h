#pragma once

/* Sets of words in a string: scopes, roles, networks. Commas and spaces both part them on input; a
 * set that was built here has one space between its words. */

#include <stdbool.h>
#include <stddef.h>

#define WORD_MAX 64
#define WORD_RULE "up to 64 letters, digits and . _ - + @ : /"

typedef struct Word {
        const char *rest;
        char text[WORD_MAX + 2]; /* A word that is too long is cut, but stays too long. */
} Word;

bool word_next(Word *word);
#define FOREACH_WORD(word, set) for (Word(word) = { .rest = (set) }; word_next(&(word));)

bool word_is_valid(const char *word);

bool words_contain(const char *set, const char *word);

/* Returns false if the word is new and there is no room for it. */
bool words_add(char *set, size_t size, const char *word);
#define WORDS_ADD(array, word) words_add(array, sizeof(array), word)

/* Adds each word of the input. Returns false if one is not valid or does not fit. */
bool words_add_all(char *set, size_t size, const char *input);
#define WORDS_ADD_ALL(array, input) words_add_all(array, sizeof(array), input)
