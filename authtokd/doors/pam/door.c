/* Every local user can connect here. So nothing waits for a peer, a silent one is soon dropped, and one who
 * holds many connections loses their own. */

#include "authtokd/doors/pam/door.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <systemd/sd-daemon.h>

#include "authtokd/base/log.h"
#include "authtokd/doors/pam/call.h"
#include "common/util/text.h"

#define SILENCE_MAX SECOND
#define CONNECTIONS_PER_UID 16
#define CONNECTIONS_UNPRIVILEGED 256
#define CONNECTIONS_MAX 768

typedef struct Connection {
        PamCall call;
        PamDoor *door;
        TAILQ_ENTRY(Connection) link;
        sd_event_source *readable, *deadline; /* Set while it is the peer's turn. */
} Connection;

struct PamDoor {
        sd_event *event;
        Dispatcher *dispatcher;
        sd_event_source *listener, *pause;
        TAILQ_HEAD(, Connection) connections; /* Oldest first. */
};

static void stop_waiting(Connection *connection) {
        connection->readable = sd_event_source_disable_unref(connection->readable);
        connection->deadline = sd_event_source_disable_unref(connection->deadline);
}

static void connection_free(Connection *connection) {
        stop_waiting(connection);
        TAILQ_REMOVE(&connection->door->connections, connection, link);
        pam_call_clear(&connection->call);
        close(connection->call.fd);
        explicit_bzero(connection, sizeof *connection);
        free(connection);
}

static void on_call_ended(PamCall *call) {
        connection_free((Connection *) call);
}

/* Returns false if the peer has sent nothing yet. */
static bool receive(Connection *connection) {
        WirePacket *packet = &connection->call.packet;
        ssize_t size =
                recv(connection->call.fd, packet->bytes, sizeof packet->bytes, MSG_DONTWAIT | MSG_TRUNC);

        if (size < 0 && errno == EAGAIN)
                return false;

        stop_waiting(connection);
        packet->size = size < 0 ? 0 : (size_t) size;
        pam_call_start(&connection->call);
        return true;
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *connection) {
        receive(connection);
        return 0;
}

static int on_deadline(sd_event_source *source, uint64_t time, void *connection) {
        if (!receive(connection))
                connection_free(connection);
        return 0;
}

static void await_packet(PamCall *call, usec_t patience) {
        Connection *connection = (Connection *) call;
        sd_event *event = connection->door->event;

        if (sd_event_add_io(event, &connection->readable, call->fd, EPOLLIN, on_readable, connection) < 0 ||
            sd_event_add_time_relative(event, &connection->deadline, CLOCK_MONOTONIC, (uint64_t) patience,
                                       10 * MSEC, on_deadline, connection) < 0)
                connection_free(connection);
}

/* Whether there is room for one more of this caller's, if need be in place of one that is silent. */
static bool make_room(PamDoor *door, const Caller *caller) {
        size_t n_all = 0, n_unprivileged = 0, n_own = 0;
        Connection *connection, *silent_own = NULL, *silent_unprivileged = NULL;

        TAILQ_FOREACH(connection, &door->connections, link) {
                bool unprivileged = !connection->call.peer.privileged,
                     own = connection->call.peer.uid == caller->uid;

                n_all++;
                n_unprivileged += unprivileged;
                n_own += own;
                if (connection->readable && own && !silent_own)
                        silent_own = connection;
                if (connection->readable && unprivileged && !silent_unprivileged)
                        silent_unprivileged = connection;
        }

        if (!caller->privileged && n_own >= CONNECTIONS_PER_UID)
                connection = silent_own;
        else if (n_all >= CONNECTIONS_MAX ||
                 (!caller->privileged && n_unprivileged >= CONNECTIONS_UNPRIVILEGED))
                connection = silent_unprivileged ?: silent_own;
        else
                return true;

        if (!connection)
                return false;
        connection_free(connection);
        return true;
}

static void admit(PamDoor *door, int fd) {
        Connection *connection = NULL;
        struct ucred credentials;
        Caller peer;

        if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &credentials, &(socklen_t){ sizeof credentials }) == 0) {
                peer = caller_from_uid(credentials.uid);
                connection = make_room(door, &peer) ? calloc(1, sizeof *connection) : NULL;
        }
        if (!connection) {
                close(fd);
                return;
        }

        connection->door = door;
        connection->call.fd = fd;
        connection->call.peer = peer;
        connection->call.peer_pid = credentials.pid;
        connection->call.dispatcher = door->dispatcher;
        connection->call.ended = on_call_ended;
        connection->call.paused = await_packet;
        TAILQ_INSERT_TAIL(&door->connections, connection, link);

        if (!receive(connection))
                await_packet(&connection->call, SILENCE_MAX);
}

static int on_pause_over(sd_event_source *source, uint64_t time, void *userdata) {
        const PamDoor *door = userdata;

        return sd_event_source_set_enabled(door->listener, SD_EVENT_ON);
}

static int on_connection(sd_event_source *source, int listener, uint32_t events, void *userdata) {
        PamDoor *door = userdata;
        int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);

        if (fd >= 0)
                admit(door, fd);
        else if (errno != EAGAIN && errno != ECONNABORTED && errno != EINTR) {
                /* The connection stays in the backlog, and the loop would spin on it. */
                log_errno(errno, "Cannot accept on the PAM socket: %m");
                if (sd_event_source_set_time_relative(door->pause, 250 * MSEC) >= 0 &&
                    sd_event_source_set_enabled(door->pause, SD_EVENT_ONESHOT) >= 0)
                        sd_event_source_set_enabled(source, SD_EVENT_OFF);
        }
        return 0;
}

static int listen_at(const char *path) {
        struct sockaddr_un address = { .sun_family = AF_UNIX };
        struct stat st;

        if (!TEXT_COPY(path, address.sun_path))
                return log_errno(ENAMETOOLONG, "Cannot listen at %s: %m", path);
        if (lstat(path, &st) == 0 && S_ISSOCK(st.st_mode))
                (void) unlink(path);

        int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        if (fd >= 0 && bind(fd, (struct sockaddr *) &address, sizeof address) == 0 &&
            chmod(path, 0666) == 0 && listen(fd, SOMAXCONN) == 0)
                return fd;

        int r = log_errno(errno, "Cannot listen at %s: %m", path);
        closep(&fd);
        return r;
}

static int open_listener(const char *path) {
        int fd = SD_LISTEN_FDS_START;

        if (sd_listen_fds(true) <= 0)
                return listen_at(path);
        if (sd_is_socket(fd, AF_UNIX, SOCK_SEQPACKET, true) <= 0 || fcntl(fd, F_SETFL, O_NONBLOCK) < 0)
                return log_errno(EINVAL, "The socket from systemd is not one of ListenSequentialPacket=");
        return fd;
}

PamDoor *pam_door_new(sd_event *event, Dispatcher *dispatcher, const char *path) {
        int fd = open_listener(path);
        PamDoor *door = fd >= 0 ? calloc(1, sizeof *door) : NULL;

        if (door) {
                *door = (PamDoor){ .event = event, .dispatcher = dispatcher };
                TAILQ_INIT(&door->connections);
                if (sd_event_add_time(event, &door->pause, CLOCK_MONOTONIC, UINT64_MAX, 0, on_pause_over,
                                      door) >= 0 &&
                    sd_event_add_io(event, &door->listener, fd, EPOLLIN, on_connection, door) >= 0 &&
                    sd_event_source_set_io_fd_own(door->listener, true) >= 0)
                        return door;
        }
        pam_door_free(door);
        closep(&fd);
        return NULL;
}

void pam_door_free(PamDoor *door) {
        if (!door)
                return;
        for (Connection *connection = TAILQ_FIRST(&door->connections), *next; connection; connection = next) {
                next = TAILQ_NEXT(connection, link);
                connection_free(connection);
        }
        sd_event_source_disable_unref(door->listener);
        sd_event_source_disable_unref(door->pause);
        free(door);
}
