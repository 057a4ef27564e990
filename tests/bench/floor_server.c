/* Answers each packet from floor_module with one byte, and does nothing else. Says "ready" once it listens.
 */

#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "floor.h"

int main(void) {
        int listener = socket(AF_UNIX, SOCK_SEQPACKET, 0);
        char request[1024];

        (void) unlink(floor_address.sun_path);
        if (bind(listener, (const struct sockaddr *) &floor_address, sizeof floor_address) < 0 ||
            listen(listener, SOMAXCONN) < 0 || puts("ready") < 0 || fflush(stdout) != 0) {
                perror(floor_address.sun_path);
                return 1;
        }
        for (int fd; (fd = accept(listener, NULL, NULL)) >= 0; close(fd))
                if (recv(fd, request, sizeof request, 0) > 0)
                        (void) send(fd, "y", 1, MSG_NOSIGNAL);
        return 1;
}
