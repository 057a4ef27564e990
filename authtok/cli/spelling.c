#include "authtok/cli/spelling.h"

#include <ctype.h>

#include "common/util/macros.h"

#define LENGTH_MAX 32
#define ABBREVIATION_MIN 3

static size_t least(size_t a, size_t b) {
        return a < b ? a : b;
}

static bool same(char a, char b) {
        return tolower((unsigned char) a) == tolower((unsigned char) b);
}

/* How many letters must be added, removed, changed or swapped with their neighbour. */
static size_t edit_distance(const char *a, size_t n, const char *b, size_t m) {
        size_t cost[LENGTH_MAX + 1][LENGTH_MAX + 1] = {};

        for (size_t i = 0; i <= n; i++)
                for (size_t j = 0; j <= m; j++) {
                        if (i == 0 || j == 0) {
                                cost[i][j] = i + j;
                                continue;
                        }
                        cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                                           cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
                        if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
                }
        return cost[n][m];
}

void suggestion_consider(Suggestion *suggestion, const char *word, const char *answer) {
        size_t typed_length = strlen(suggestion->typed), length = strlen(word);

        if (typed_length > LENGTH_MAX || length > LENGTH_MAX)
                return;

        size_t distance = edit_distance(suggestion->typed, typed_length, word, length);
        bool is_close = distance <= (length > 4 ? 2U : 1U) ||
                        (typed_length >= ABBREVIATION_MIN && startswith(word, suggestion->typed));
        if (is_close && (!suggestion->best || distance < suggestion->distance)) {
                suggestion->best = answer;
                suggestion->distance = distance;
        }
}
