#include "authtok/provider/loopback.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <time.h>

#include "common/util/text.h"

#define PATH "/callback"
/* A browser opens connections that it never uses. */
#define SILENCE_MS 1000

void query_wipe(Query *query) {
        explicit_bzero(query, sizeof *query);
}

Status loopback_open(Loopback *ret) {
        struct sockaddr_in address = { AF_INET, htons(ret->port), .sin_addr = { htonl(INADDR_LOOPBACK) } };

        ret->fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        /* A fixed port may still have the last sign-in's connection in TIME_WAIT. */
        if (ret->fd < 0 ||
            (ret->port != 0 && setsockopt(ret->fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int)) < 0) ||
            bind(ret->fd, (struct sockaddr *) &address, sizeof address) < 0 || listen(ret->fd, 16) < 0 ||
            getsockname(ret->fd, (struct sockaddr *) &address, &(socklen_t){ sizeof address }) < 0)
                return fail(STATUS_REFUSED, "cannot listen for the browser on port %u (%s): try --device",
                            ret->port, strerror(errno));
        snprintf(ret->uri, sizeof ret->uri, "http://127.0.0.1:%u" PATH, ntohs(address.sin_port));
        return STATUS_DONE;
}

void loopback_close(Loopback *loopback) {
        closep(&loopback->fd);
}

/* Every user can read the URL in the browser's arguments, sign in there as themselves, and bring the answer
 * here. That would sign us in as them, or link their account to our user. Only this table says whose a TCP
 * socket is. */
static bool is_ours(int fd) {
        struct sockaddr_in own = {}, peer = {};
        _cleanup_(fclosep) FILE *table = fopen("/proc/net/tcp", "re");
        char line[256], pair[48], uid[16];
        int64_t owner;

        if (!table || getsockname(fd, (struct sockaddr *) &own, &(socklen_t){ sizeof own }) < 0 ||
            getpeername(fd, (struct sockaddr *) &peer, &(socklen_t){ sizeof peer }) < 0)
                return false;

        /* 01 is "established". A socket that is closed is listed as root's. */
        snprintf(pair, sizeof pair, " %08X:%04X %08X:%04X 01 ", peer.sin_addr.s_addr, ntohs(peer.sin_port),
                 own.sin_addr.s_addr, ntohs(own.sin_port));
        while (fgets(line, sizeof line, table))
                if (strstr(line, pair) &&
                    sscanf(strstr(line, pair) + strlen(pair), "%*s %*s %*s %15s", uid) == 1)
                        return text_to_number(uid, 0, UINT32_MAX, &owner) &&
                               (owner == getuid() || owner == 0);
        return false;
}

/* To its end, since closing on what is unread would reset the connection before the browser has the page. */
static bool read_request(int fd, Query *ret) {
        struct pollfd readable = { fd, POLLIN };
        size_t used = 0;

        ret->text[0] = 0;
        while (!strstr(ret->text, "\r\n\r\n") && used < sizeof ret->text - 1 &&
               poll(&readable, 1, SILENCE_MS) > 0) {
                ssize_t n = read(fd, ret->text + used, sizeof ret->text - 1 - used);
                if (n <= 0)
                        break;
                used += (size_t) n;
                ret->text[used] = 0;
        }
        if (!startswith(ret->text, "GET " PATH "?"))
                return false;

        TEXT_COPY(ret->text + strlen("GET " PATH "?"), ret->text);
        ret->text[strcspn(ret->text, " \r\n")] = 0;
        return true;
}

static void answer(int fd, const char *status, const char *text) {
        char page[512];
        int length =
                snprintf(page, sizeof page,
                         "HTTP/1.1 %s\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Length: %zu\r\n"
                         "Cache-Control: no-store\r\nConnection: close\r\n\r\n%s",
                         status, strlen(text), text);

        (void) send(fd, page, (size_t) length, MSG_NOSIGNAL | MSG_DONTWAIT);
}

static bool serve(int fd, const char *state, Query *ret) {
        char given[128];

        if (!is_ours(fd)) {
                answer(fd, "403 Forbidden", "This browser is not run by the user who is signing in.\n");
                return false;
        }

        bool good = read_request(fd, ret) && url_get_parameter(ret->text, "state", given, sizeof given) &&
                    streq(given, state);
        answer(fd, good ? "200 OK" : "400 Bad Request",
               good ? "You can close this page, and go back to the terminal.\n"
                    : "This is not the answer that authtok awaits.\n");
        return good;
}

Status loopback_await(const Loopback *loopback, const char *state, int64_t seconds, Query *ret) {
        struct pollfd listener = { loopback->fd, POLLIN };

        for (time_t deadline = time(NULL) + (time_t) seconds; time(NULL) < deadline;) {
                _cleanup_(closep) int fd = poll(&listener, 1, SILENCE_MS) > 0
                                                   ? accept4(listener.fd, NULL, NULL, SOCK_CLOEXEC)
                                                   : -1;

                if (fd >= 0 && serve(fd, state, ret))
                        return STATUS_DONE;
        }
        return fail(STATUS_REFUSED, "the browser did not come back in time");
}
