#include "common/util/duration.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

#include "common/util/macros.h"

#define DIGITS "0123456789"
#define BLANKS " \t"

static const struct {
        const char *names[5];
        usec_t size;
} units[] = {
        { { "us", "usec", "\u00b5s", "\u03bcs" }, 1 },
        { { "ms", "msec" }, MSEC },
        { { "s", "sec", "secs", "second", "seconds" }, SECOND },
        { { "m", "min", "mins", "minute", "minutes" }, MINUTE },
        { { "h", "hr", "hrs", "hour", "hours" }, HOUR },
        { { "d", "day", "days" }, DAY },
        { { "w", "week", "weeks" }, 7 * DAY },
        { { "M", "month", "months" }, YEAR / 12 },
        { { "y", "year", "years" }, YEAR },
};

typedef struct Spelling {
        bool other_case, capital_m;
} Spelling;

static usec_t find_unit(const char *start, size_t length,
                        int (*compare)(const char *, const char *, size_t)) {
        FOREACH_ELEMENT(unit, units)
                FOREACH_ELEMENT(name, unit->names)
                        if (*name && strlen(*name) == length && compare(start, *name, length) == 0)
                                return unit->size;
        return 0;
}

/* Returns 0 for a unit that is unknown. A number without one counts seconds. */
static usec_t read_unit(const char **text, Spelling *spelling) {
        const char *start = *text + strspn(*text, BLANKS);
        size_t length = strcspn(start, DIGITS BLANKS ".");

        if (length == 0)
                return start > *text || !*start ? SECOND : 0;

        *text = start + length;
        usec_t exact = find_unit(start, length, strncmp);
        spelling->other_case |= exact == 0;
        spelling->capital_m |= length == 1 && *start == 'M';
        return exact ?: find_unit(start, length, strncasecmp);
}

/* Reads one number and its unit. Returns -1 if there is none. */
static usec_t read_term(const char **text, Spelling *spelling) {
        const char *whole = *text, *fraction = "";
        size_t whole_digits = strspn(whole, DIGITS), fraction_digits = 0;

        *text += whole_digits;
        if (**text == '.') {
                fraction = *text + 1;
                fraction_digits = strspn(fraction, DIGITS);
                if (fraction_digits == 0)
                        return -1;
                *text = fraction + fraction_digits;
        }

        usec_t unit = read_unit(text, spelling), span = 0;
        if (whole_digits + fraction_digits == 0 || unit == 0)
                return -1;

        for (size_t i = 0; i < whole_digits; i++) {
                span = span * 10 + (whole[i] - '0') * unit;
                if (span > DURATION_MAX)
                        return -1;
        }
        for (size_t i = 0; i < fraction_digits; i++) {
                unit /= 10;
                span += (fraction[i] - '0') * unit;
        }
        return span;
}

bool duration_parse(const char *text, usec_t *ret) {
        Spelling spelling = {};
        usec_t total = 0;

        text += strspn(text, BLANKS);
        do {
                usec_t term = read_term(&text, &spelling);
                if (term < 0 || term > DURATION_MAX - total)
                        return false;
                total += term;
                text += strspn(text, BLANKS);
        } while (*text);

        /* Whoever writes "1H 30M" does not mean 30 months. */
        if (spelling.other_case && spelling.capital_m)
                return false;
        *ret = total;
        return true;
}

DurationWords duration_words(usec_t span) {
        static const struct {
                const char *name;
                usec_t size;
        } shown[] = { { "y", YEAR }, { "d", DAY }, { "h", HOUR }, { "min", MINUTE }, { "s", SECOND } };
        DurationWords words;
        size_t i = 0, last = ELEMENTSOF(shown) - 1;

        while (i < last && span < shown[i].size)
                i++;

        usec_t major = span / shown[i].size, minor = i < last ? span % shown[i].size / shown[i + 1].size : 0;
        if (minor > 0)
                snprintf(words.text, sizeof words.text, "%" PRIi64 " %s %" PRIi64 " %s", major, shown[i].name,
                         minor, shown[i + 1].name);
        else
                snprintf(words.text, sizeof words.text, "%" PRIi64 " %s", major, shown[i].name);
        return words;
}
