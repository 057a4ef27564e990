/* This runs inside other people's programs, some of them setuid. So it returns by the deadline whatever
 * the daemon does, raises no signal, and sends nothing to a socket that neither
 * root nor the daemon's user made. */

#include <errno.h>
#include <poll.h>
#include <pwd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>

#include "pam_authtok/module.h"

/* With the daemon frozen, a token is to be refused within 2 s and a password delayed by under 1 s. sshd pads
 * a failure to as much as twice the time that it took. */
#define TIMEOUT_MS 850

/* Once the daemon has shown that it is at work: behind a full queue of hashes, with a slow directory or
 * provider. */
#define PASSWORD_MS 10000
#define PROVIDER_MS 60000

static int64_t now_ms(void) {
        struct timespec now;

        clock_gettime(CLOCK_MONOTONIC, &now);
        return (int64_t) now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Only a blocking connect() waits for room in a full backlog, and SO_SNDTIMEO is what limits it. */
static int connect_by(int fd, const char *path, int64_t deadline) {
        struct sockaddr_un address = { .sun_family = AF_UNIX };

        if (strlen(path) >= sizeof address.sun_path)
                return -ENAMETOOLONG;
        memcpy(address.sun_path, path, strlen(path));

        for (int64_t left; (left = deadline - now_ms()) > 0;) {
                struct timeval timeout = { .tv_sec = (time_t) (left / 1000),
                                           .tv_usec = (suseconds_t) (left % 1000 * 1000) };

                if (setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout) < 0)
                        return -errno;
                if (connect(fd, (struct sockaddr *) &address, sizeof address) == 0)
                        return 0;
                if (errno != EINTR && errno != EAGAIN)
                        return -errno;
        }
        return -ETIMEDOUT;
}

static int check_peer(int fd, const char *daemon_user) {
        struct ucred peer;
        struct passwd entry, *found = NULL;
        char buffer[4096];

        if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){ sizeof peer }) < 0)
                return -errno;
        if (peer.uid == 0)
                return 0;

        (void) getpwnam_r(daemon_user, &entry, buffer, sizeof buffer, &found);
        return found && found->pw_uid == peer.uid ? 0 : -EPERM;
}

static int receive_by(int fd, WirePacket *packet, int64_t deadline) {
        struct pollfd readable = { .fd = fd, .events = POLLIN };
        bool ready = false;

        for (int64_t left; !ready && (left = deadline - now_ms()) > 0;)
                ready = poll(&readable, 1, (int) left) > 0;

        /* From here on the daemon's send() fails. So either we get its reply, or it knows that we did not
         * and gives the token its use back. */
        if (!ready)
                (void) shutdown(fd, SHUT_RD);

        ssize_t size = recv(fd, packet->bytes, sizeof packet->bytes, MSG_DONTWAIT | MSG_TRUNC);
        if (size <= 0)
                return ready ? -ECONNRESET : -ETIMEDOUT;

        packet->size = (size_t) size;
        return 0;
}

int exchange(const Options *options, int *fd, WirePacket *packet) {
        int64_t deadline = now_ms() + TIMEOUT_MS;
        WireMessage message = {};
        int r;

        if (*fd < 0) {
                *fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
                if (*fd < 0)
                        return -errno;
                if ((r = connect_by(*fd, options->socket, deadline)) < 0 ||
                    (r = check_peer(*fd, options->daemon_user)) < 0)
                        return r;
        }
        if (send(*fd, packet->bytes, packet->size, MSG_NOSIGNAL | MSG_DONTWAIT) < 0)
                return -errno;

        int patience =
                wire_decode(packet, &message) && message.type == WIRE_PROVIDER ? PROVIDER_MS : PASSWORD_MS;
        r = receive_by(*fd, packet, deadline);
        if (r == 0 && wire_decode(packet, &message) && message.type == WIRE_WORKING)
                return receive_by(*fd, packet, now_ms() + patience);
        return r;
}
