#include "authtok/import/timestamp.h"

#include <strings.h>

#include "common/util/macros.h"

#define DIGITS "0123456789"
#define DAY_SECONDS 86400
#define FOREVER ((time_t) 1 << (8 * sizeof(time_t) - 2))

/* Seconds, milliseconds, microseconds or nanoseconds since 1970. Between 1973 and 5138 their lengths differ.
 * A shorter number is more likely a code or a count. */
static bool parse_epoch(const char *text, time_t *ret) {
        size_t length = strspn(text, DIGITS);
        const char *rest = text + length;
        char seconds[12] = "";

        if (*rest == '.')
                rest += 1 + strspn(rest + 1, DIGITS);
        if (*rest || length < 9 || length > 19 || *text == '0')
                return false;
        memcpy(seconds, text, 9 + length % 3);
        *ret = (time_t) strtoll(seconds, NULL, 10);
        return true;
}

/* All that follows the time of day: Z, UTC, +01, +01:00, "+0100 CET" or "GMT+0100 (its name)". */
static bool parse_zone(const char *rest, long *ret_offset) {
        struct tm zone = {};

        rest += strspn(rest, " ");
        if (startswith(rest, "UTC") || startswith(rest, "GMT"))
                rest += strlen("UTC");
        if (*rest && !(rest = strptime(rest, "%z", &zone)))
                return false;
        *ret_offset = zone.tm_gmtoff;
        return *rest == 0 || *rest == ' ';
}

static bool parse_clock(const char *rest, struct tm *day, long *ret_offset) {
        static const char *const formats[] = { "%I:%M:%S %p", "%I:%M %p", "%H:%M:%S", "%H:%M", "%H%M%S" };

        rest += strspn(rest, "T, ");
        FOREACH_ELEMENT(format, formats) {
                struct tm moment = *day;
                const char *end = strptime(rest, *format, &moment);

                if (end && *end == '.')
                        end += 1 + strspn(end + 1, DIGITS);
                if (end && parse_zone(end, ret_offset)) {
                        *day = moment;
                        return true;
                }
        }
        return false;
}

static bool parse_calendar(const char *text, const char *date_format, Timestamp *ret) {
        struct tm moment = {};
        const char *rest = strptime(text, date_format, &moment);
        long offset = 0;

        /* %Y would take the 26 of 1/5/26 for the year 26. */
        if (!rest || moment.tm_year < 0 || (*rest && !parse_clock(rest, &moment, &offset)))
                return false;

        int month = moment.tm_mon;
        ret->earliest = timegm(&moment) - offset;
        ret->latest = ret->earliest + (*rest ? 0 : DAY_SECONDS - 1);
        return moment.tm_mon == month;
}

static bool parse_every_reading(const char *text, Timestamp *ret) {
        static const char *const formats[] = {
                "%Y-%m-%d", "%Y/%m/%d",  "%d/%m/%Y", "%m/%d/%Y",     "%d/%m/%y",    "%m/%d/%y",
                "%d.%m.%Y", "%d.%m.%y",  "%d-%m-%Y", "%m-%d-%Y",     "%d-%b-%Y",    "%d-%b-%y",
                "%d %b %Y", "%b %d, %Y", "%b %d %Y", "%a, %d %b %Y", "%a %b %d %Y",
        };
        Timestamp all = { FOREVER, -FOREVER }, one;

        FOREACH_ELEMENT(format, formats)
                if (parse_calendar(text, *format, &one)) {
                        all.earliest = one.earliest < all.earliest ? one.earliest : all.earliest;
                        all.latest = one.latest > all.latest ? one.latest : all.latest;
                }
        *ret = all;
        return all.earliest <= all.latest;
}

/* 20260105, or LDAP's 20260105100000Z. Fourteen digits that start with a year are no likely epoch. */
static bool parse_compact(const char *text, Timestamp *ret) {
        size_t length = strspn(text, DIGITS);

        return (length == 8 || length == 14) && parse_calendar(text, "%Y%m%d", ret);
}

static bool parse_bare(const char *text, Timestamp *ret) {
        time_t moment;

        if (strcasecmp(text, "infinity") == 0)
                moment = FOREVER;
        else if (strcasecmp(text, "-infinity") == 0)
                moment = -FOREVER;
        else if (parse_compact(text, ret))
                return true;
        else if (!parse_epoch(text, &moment))
                return parse_calendar(text, "%Y-%m-%d", ret) || parse_every_reading(text, ret);
        *ret = (Timestamp){ moment, moment };
        return true;
}

bool timestamp_parse(const char *text, Timestamp *ret) {
        char inner[64], end;

        /* MongoDB's shell, and its extended JSON in a cell. */
        if (sscanf(text, "ISODate(%*[\"']%63[^\"']%*[\"']%c", inner, &end) == 2 ||
            sscanf(text, "{ \"$date\" : \"%63[^\"]\" %c", inner, &end) == 2 ||
            sscanf(text, "{ \"$date\" : { \"$numberLong\" : \"%63[^\"]\" %c", inner, &end) == 2 ||
            sscanf(text, "{ \"$date\" : %63[0-9] %c", inner, &end) == 2)
                return parse_bare(inner, ret);
        return parse_bare(text, ret);
}

bool timestamp_is_zero(const char *text) {
        return startswith(text, "0000-00-00") || startswith(text, "0001-01-01") ||
               startswith(text, "1970-01-01");
}
