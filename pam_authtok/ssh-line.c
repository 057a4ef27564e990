/* This only looks at sshd's connection, and takes nothing from it. */

#include <linux/sockios.h>
#include <netdb.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "pam_authtok/module.h"

/* sshd has the connection among its first few descriptors. */
#define DESCRIPTORS_MAX 64
#define QUIET_MS 2000
#define ROUNDS_MAX 5

/* SSH_CONNECTION starts with the client's address and port. */
static int find_connection(const char *connection) {
        const char *port = strchr(connection, ' ');

        for (int fd = 0; port && fd < DESCRIPTORS_MAX; fd++) {
                struct sockaddr_storage peer = {};
                socklen_t size = sizeof peer;
                char peer_port[NI_MAXSERV];
                int protocol = 0;

                if (getsockopt(fd, SOL_SOCKET, SO_PROTOCOL, &protocol, &(socklen_t){ sizeof protocol }) < 0 ||
                    protocol != IPPROTO_TCP)
                        continue;
                /* One that was reset has no peer any more. */
                if (getpeername(fd, (struct sockaddr *) &peer, &size) < 0 ||
                    (getnameinfo((struct sockaddr *) &peer, size, NULL, 0, peer_port, sizeof peer_port,
                                 NI_NUMERICSERV) == 0 &&
                     strtol(peer_port, NULL, 10) == strtol(port, NULL, 10)))
                        return fd;
        }
        return -1;
}

bool ssh_line_has_dropped(pam_handle_t *pamh, bool wait) {
        struct pollfd line = { find_connection(strempty(pam_getenv(pamh, "SSH_CONNECTION"))),
                               POLLIN | POLLRDHUP };
        int unacknowledged;

        if (line.fd < 0)
                return false;
        if (!wait)
                return poll(&line, 1, 0) > 0 && line.revents != POLLIN;

        /* A client that is in asks for a shell or a command at once. Of "ssh -N", only TCP tells. */
        for (int round = 0; round < ROUNDS_MAX; round++) {
                if (poll(&line, 1, QUIET_MS) > 0)
                        return line.revents != POLLIN;
                if (ioctl(line.fd, SIOCOUTQ, &unacknowledged) == 0 && unacknowledged == 0)
                        return false;
        }
        return true;
}
