#include "common/protocol/url.h"

#include <ctype.h>

#include "common/token/token.h"
#include "common/util/macros.h"
#include "common/util/text.h"

#define UNRESERVED BASE64URL ".~"
#define RESERVED ":/?#[]@!$&'()*+,;=%"

bool url_is_plain(const char *url) {
        size_t length = strspn(url, UNRESERVED RESERVED), scheme = strspn(url, UNRESERVED "+");

        return url[length] == 0 && length < URL_SIZE && scheme > 0 && startswith(url + scheme, ":/");
}

bool url_is_loopback(const char *url) {
        static const char *const hosts[] = { "localhost", "127.0.0.1", "[::1]" };
        const char *start = strstr(url, "://");

        if (!start || start != strchr(url, ':'))
                return false;
        start += strlen("://");

        FOREACH_ELEMENT(host, hosts) {
                if (!startswith(start, *host))
                        continue;

                /* In "localhost:1@example.org" it would be the user. */
                const char *rest = start + strlen(*host);
                if (*rest == ':')
                        rest += 1 + strspn(rest + 1, "0123456789");
                return *rest == 0 || *rest == '/';
        }
        return false;
}

bool url_is_secure(const char *url) {
        return url_is_plain(url) &&
               (startswith(url, "https://") || (startswith(url, "http://") && url_is_loopback(url)));
}

static bool append(char *buffer, size_t size, const char *text) {
        size_t used = strlen(buffer);

        return text_copy(text, buffer + used, size - used);
}

bool url_append_encoded(char *buffer, size_t size, const char *text) {
        for (size_t used = strlen(buffer); *text; text++) {
                int length = strchr(UNRESERVED, *text)
                                     ? snprintf(buffer + used, size - used, "%c", *text)
                                     : snprintf(buffer + used, size - used, "%%%02X", (uint8_t) *text);

                used += (size_t) length;
                if (used >= size)
                        return false;
        }
        return true;
}

bool url_append_parameter(char *buffer, size_t size, const char *name, const char *value) {
        bool first = isempty(buffer) || buffer[strlen(buffer) - 1] == '?';

        return append(buffer, size, first ? "" : "&") && url_append_encoded(buffer, size, name) &&
               append(buffer, size, "=") && url_append_encoded(buffer, size, value);
}

static bool decode(const char *text, char *buffer, size_t size) {
        size_t used = 0;

        for (; *text && *text != '&' && used < size - 1; text++) {
                char c = *text;

                if (c == '+')
                        c = ' ';
                else if (c == '%' && isxdigit((uint8_t) text[1]) && isxdigit((uint8_t) text[2])) {
                        c = (char) strtol((char[]){ text[1], text[2], 0 }, NULL, 16);
                        text += 2;
                }
                buffer[used++] = c;
        }
        buffer[used] = 0;
        return (!*text || *text == '&') && strlen(buffer) == used && text_is_printable(buffer);
}

bool url_get_parameter(const char *query, const char *name, char *buffer, size_t size) {
        for (const char *rest = query; *rest; rest += strcspn(rest, "&"), rest += *rest == '&')
                if (startswith(rest, name) && rest[strlen(name)] == '=')
                        return decode(rest + strlen(name) + 1, buffer, size);
        return false;
}
