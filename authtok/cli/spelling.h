#pragma once

/* Finds the known word that a mistyped one was most likely meant to be. */

#include <stddef.h>

typedef struct Suggestion {
        const char *typed;
        const char *best; /* NULL while nothing is close enough. */
        size_t distance;
} Suggestion;

/* Compares what was typed with a word. If that is the closest so far, the answer becomes the best. */
void suggestion_consider(Suggestion *suggestion, const char *word, const char *answer);
