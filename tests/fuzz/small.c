/* The smaller parsers. The first byte chooses one. */

#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>

#include "authtok/provider/loopback.h"
#include "common/host/pam-stack.h"
#include "common/protocol/relay-wire.h"
#include "common/util/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/typed.h"

#define MODULE "pam_authtok.so"
#define GOOD_QUERY "state=right&code=last"

static Loopback loopback;
static int relay[2];
static const char *pam_files[3];

/* The stack reader sees the files /etc/pam.d/a, b and c, every module but pam_gone.so, and nothing else. */
static const char *pam_file(const char *path) {
        const char *name = startswith(path, "/etc/pam.d/") ? path + strlen("/etc/pam.d/") : "";

        return name[0] >= 'a' && name[0] <= 'c' && !name[1] ? pam_files[name[0] - 'a'] : NULL;
}

int __wrap_access(const char *path, int mode);
int __wrap_access(const char *path, int mode) {
        return pam_file(path) || (strstr(path, ".so") && !strstr(path, "pam_gone.so")) ? 0 : -1;
}

FILE *__real_fopen64(const char *path, const char *mode);
FILE *__wrap_fopen64(const char *path, const char *mode);
FILE *__wrap_fopen64(const char *path, const char *mode) {
        const char *text = pam_file(path);

        if (streq(path, "/proc/net/tcp"))
                return __real_fopen64(path, mode);
        return isempty(text) ? NULL : fmemopen((void *) text, strlen(text), "r");
}

void fuzz_set_up(void) {
        CHECK(loopback_open(&loopback) == STATUS_DONE);
        CHECK(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, relay) == 0);
}

static void check_text(Parts parts) {
        const char *text = next_part(&parts);
        size_t room = 4 * strlen(text) + 1, less = 1 + (uint8_t) *parts.rest;
        _cleanup_(freep) char *whole = malloc(room), *cut = malloc(less);
        json_auto_t *string = json_string(text);
        int64_t number;

        CHECK(whole && cut && text_is_printable(text_escape(text, whole, room)));
        CHECK(streq(whole, text) == text_is_printable(text));
        CHECK(!strstr(whole, "\xe2\x80\xae") && !strstr(whole, "\xc2\x9b"));
        for (const char *c = whole; *c; c++)
                CHECK(!iscntrl((uint8_t) *c));

        CHECK(text_is_printable(text_escape(text, cut, less)) && startswith(whole, cut));
        CHECK(streq(whole, cut) || strlen(cut) + 4 >= less);
        CHECK(text_copy(text, cut, less) ? streq(cut, text) : isempty(cut) && strlen(text) >= less);

        CHECK_IF(text_is_utf8(text), string);
        CHECK_IF(text_is_address(text),
                 !strpbrk(text, "\r\n <>,") && strchr(text, '@') == strrchr(text, '@'));
        if (text_to_number(text, 1, INT64_MAX, &number))
                CHECK(snprintf(whole, room, "%jd", (intmax_t) number) > 0 &&
                      streq(whole, text + strspn(text, "0")));
}

static void check_url(Parts parts) {
        const char *url = next_part(&parts), *value = next_part(&parts);
        char query[256] = "https://example.org/?", decoded[128];

        CHECK_IF(url_is_plain(url),
                 text_is_printable(url) && !strpbrk(url, " \"<>\\") && strlen(url) < URL_SIZE);
        if (url_is_secure(url) && !startswith(url, "https://")) {
                CHECK(startswith(url, "http://"));

                const char *host = url + strlen("http://");
                size_t length = host[0] == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":/");
                CHECK(!memchr(host, '@', strcspn(host, "/")));
                CHECK(length == 5 ? startswith(host, "[::1]")
                                  : length == 9 &&
                                            (startswith(host, "localhost") || startswith(host, "127.0.0.1")));
        }
        if (url_get_parameter(url, "code", decoded, sizeof decoded))
                CHECK(text_is_printable(decoded) && (startswith(url, "code=") || strstr(url, "&code=")));

        if (!url_append_parameter(query, sizeof query, "a", value) ||
            !url_append_parameter(query, sizeof query, "b", "last"))
                return;
        CHECK(url_is_plain(query));
        CHECK(url_get_parameter(strchr(query, '?') + 1, "a", decoded, sizeof decoded)
                      ? streq(decoded, value)
                      : !text_is_printable(value) || strlen(value) >= sizeof decoded);
        CHECK(url_get_parameter(strchr(query, '?') + 1, "b", decoded, sizeof decoded) &&
              streq(decoded, "last"));
}

static void check_relay_wire(Parts parts) {
        size_t size = (size_t) (parts.end - parts.rest);

        if (size == 0)
                return;
        CHECK(send(relay[0], parts.rest, size, 0) == (ssize_t) size);

        json_auto_t *message = json_packet_receive(relay[1]);
        CHECK(recv(relay[1], &(char){ 0 }, 1, 0) < 0);
        if (!message)
                return;
        CHECK(json_is_object(message) && json_packet_send(relay[1], message));

        json_auto_t *again = json_packet_receive(relay[0]);
        CHECK(json_equal(again, message));
}

static int browse(const char *request, size_t size) {
        int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
        struct sockaddr_in address;

        /* It is reset when it is closed, or else the kernel's table would fill. */
        CHECK(setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 }, sizeof(struct linger)) == 0);
        CHECK(getsockname(loopback.fd, (struct sockaddr *) &address, &(socklen_t){ sizeof address }) == 0);
        /* libFuzzer's alarm can interrupt it. */
        CHECK(TEMP_FAILURE_RETRY(connect(fd, (struct sockaddr *) &address, sizeof address)) == 0);
        CHECK(send(fd, request, size, 0) == (ssize_t) size);
        return fd;
}

/* The request is padded, so that the server does not wait for more. A good one follows, so that it returns.
 */
static void check_loopback(Parts parts) {
        static const char good[] = "GET /callback?" GOOD_QUERY " HTTP/1.1\r\n\r\n";
        char request[sizeof(Query)] = "", state[16];
        size_t size = (size_t) (parts.end - parts.rest);
        Query query;

        memcpy(request, parts.rest, size < sizeof request ? size : sizeof request);
        _cleanup_(closep) int first = browse(request, sizeof request), second = browse(good, strlen(good));
        CHECK(first >= 0 && second >= 0 && loopback_await(&loopback, "right", 3600, &query) == STATUS_DONE);

        _cleanup_(closep) int unserved = accept4(loopback.fd, NULL, NULL, SOCK_CLOEXEC);
        if (unserved < 0) {
                CHECK(streq(query.text, GOOD_QUERY));
                return;
        }
        CHECK(startswith(request, "GET /callback?") && startswith(strchr(request, '?') + 1, query.text));
        CHECK(!strpbrk(query.text, " \r\n"));
        CHECK(url_get_parameter(query.text, "state", state, sizeof state) && streq(state, "right"));
}

static void check_pam_stack(Parts parts) {
        static Stack stack;
        int depth = 0;

        FOREACH_ELEMENT(file, pam_files)
                *file = next_part(&parts);
        stack_read("a", "auth", &stack);

        CHECK(stack.count <= STACK_MAX);
        for (const StackLine *line = stack.lines; line < stack.lines + stack.count; depth = line++->depth) {
                CHECK(line->number > 0);
                CHECK_IF(!strchr(pam_file(line->file), '\\'), strstr(pam_file(line->file), line->module));
                CHECK(line->depth >= 0 && line->depth <= depth + 1);
                CHECK(line->on_success >= ACTION_DIE && line->on_success <= STACK_MAX);
        }
        if (!stack_find(&stack, MODULE))
                return;

        const StackLine *obstacle = stack_obstacle(&stack, MODULE);
        CHECK_IF(obstacle, obstacle >= stack.lines && obstacle < stack.lines + stack.count);
        CHECK_IF(streq(stack.lines[0].module, "pam_deny.so") && stack.lines[0].on_failure <= ACTION_BAD,
                 obstacle == stack.lines);
}

void fuzz_one(const char *data, size_t size) {
        static const struct {
                char letter;
                void (*check)(Parts parts);
        } parsers[] = {
                { 't', check_text },      { 'u', check_url },         { 'r', check_relay_wire },
                { 'l', check_loopback },  { 'p', check_pam_stack },   { 'e', check_email_key },
                { 's', check_spellings }, { 'c', check_code_at_end },
        };

        FOREACH_ELEMENT(parser, parsers)
                if (data[0] == parser->letter)
                        parser->check((Parts){ data + 1, data + size });
}
