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

/* SSH_CONNECTION starts with the client's address and port, but OpenSSH 10.1 and 10.2 do not always set it.
 * Then the connection is the first: sshd has it before any module can open one. Over anything but TCP, sshd
 * calls the client UNKNOWN. */
static int find_connection(pam_handle_t *pamh, char ret_address[ADDRESS_SIZE]) {
        const char *port = strchr(strempty(pam_getenv(pamh, "SSH_CONNECTION")), ' ');

        ret_address[0] = 0;
        if (!port && (!host_is_sshd(pamh) || streq(handle_item(pamh, PAM_RHOST), "UNKNOWN")))
                return -1;

        for (int fd = 0; fd < DESCRIPTORS_MAX; fd++) {
                struct sockaddr_storage peer = {};
                socklen_t size = sizeof peer;
                char peer_port[NI_MAXSERV];
                int protocol = 0;

                if (getsockopt(fd, SOL_SOCKET, SO_PROTOCOL, &protocol, &(socklen_t){ sizeof protocol }) < 0 ||
                    protocol != IPPROTO_TCP)
                        continue;
                /* One that was reset has no peer any more. */
                if (getpeername(fd, (struct sockaddr *) &peer, &size) < 0 ||
                    (getnameinfo((struct sockaddr *) &peer, size, ret_address, ADDRESS_SIZE, peer_port,
                                 sizeof peer_port, NI_NUMERICSERV | NI_NUMERICHOST) == 0 &&
                     (!port || strtol(peer_port, NULL, 10) == strtol(port, NULL, 10))))
                        return fd;
        }
        return -1;
}

/* It is a name under "UseDNS yes". A user cannot set PAM's own environment. */
const char *remote_host(pam_handle_t *pamh, char buffer[ADDRESS_SIZE]) {
        const char *connection = pam_getenv(pamh, "SSH_CONNECTION"), *host = handle_item(pamh, PAM_RHOST);

        if (!isempty(connection))
                snprintf(buffer, ADDRESS_SIZE, "%.*s", (int) strcspn(connection, " "), connection);
        else if (!host[strspn(host, "0123456789.")] || strchr(host, ':') || find_connection(pamh, buffer) < 0)
                return host;
        return buffer;
}

bool ssh_line_has_dropped(pam_handle_t *pamh, bool wait) {
        struct pollfd line = { find_connection(pamh, (char[ADDRESS_SIZE]){}), POLLIN | POLLRDHUP };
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
