#include "authtok/cli/moment.h"

#include "common/util/duration.h"
#include "common/util/macros.h"
#include "common/util/text.h"

static bool parse_calendar(const char *text, time_t now, time_t *ret) {
        static const char *const formats[] = {
                "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M",
                "%Y-%m-%d",          "%H:%M:%S",          "%H:%M",          "today",
                "yesterday"
        };
        struct tm midnight;

        if (!localtime_r(&now, &midnight))
                return false;
        midnight.tm_hour = midnight.tm_min = midnight.tm_sec = 0;
        midnight.tm_isdst = -1;

        FOREACH_ELEMENT(format, formats) {
                struct tm moment = midnight;
                const char *rest = strptime(text, *format, &moment);
                int month = moment.tm_mon;

                if (!rest || *rest)
                        continue;
                moment.tm_mday -= streq(*format, "yesterday");
                *ret = mktime(&moment);
                /* mktime() makes 31 February a day in March. */
                return moment.tm_mon == month || streq(*format, "yesterday");
        }
        return false;
}

static bool parse_age(const char *text, time_t now, time_t *ret) {
        char span_text[64];
        usec_t span;

        if (!TEXT_COPY(text + (text[0] == '-'), span_text))
                return false;
        char *ago = strstr(span_text, " ago");
        if (ago && streq(ago, " ago"))
                *ago = 0;

        /* A bare number is more likely a year or a timestamp than seconds. */
        if (text_to_number(span_text, 0, INT64_MAX, &span) || !duration_parse(span_text, &span))
                return false;
        *ret = now - (time_t) (span / SECOND);
        return true;
}

bool moment_parse(const char *text, time_t now, time_t *ret) {
        int64_t seconds;

        if (streq(text, "now"))
                *ret = now;
        else if (text[0] == '@' && text_to_number(text + 1, 0, INT64_MAX / SECOND, &seconds))
                *ret = (time_t) seconds;
        else if (!parse_calendar(text, now, ret) && !parse_age(text, now, ret))
                return false;

        /* The daemon takes 0 for no bound. */
        if (*ret < 1)
                *ret = 1;
        return true;
}
