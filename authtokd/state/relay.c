#include "authtokd/state/relay.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "authtokd/base/log.h"
#include "common/util/text.h"

struct Relay {
        struct sockaddr_un address;
        int stop_fd;

        pthread_mutex_t lock;
        json_t *keys; /* By issuer: [set, good until]. */
};

Relay *relay_new(const char *path) {
        Relay *relay = malloc(sizeof *relay);

        if (!relay)
                return NULL;
        *relay = (Relay){ { AF_UNIX }, eventfd(0, EFD_CLOEXEC), PTHREAD_MUTEX_INITIALIZER, json_object() };
        if (!TEXT_COPY(path, relay->address.sun_path))
                log_errno(ENAMETOOLONG, "Cannot use %s: %m", path);
        else if (relay->stop_fd >= 0 && relay->keys)
                return relay;

        relay_free(relay);
        return NULL;
}

void relay_free(Relay *relay) {
        if (!relay)
                return;
        closep(&relay->stop_fd);
        json_decref(relay->keys);
        free(relay);
}

void relay_stop(Relay *relay) {
        if (relay)
                eventfd_write(relay->stop_fd, 1);
}

bool relay_is_installed(const Relay *relay) {
        return access(relay->address.sun_path, F_OK) == 0;
}

int relay_call(Relay *relay, const json_t *request, usec_t timeout, json_t **ret_reply) {
        _cleanup_(closep) int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        struct pollfd events[] = { { fd, POLLIN }, { relay->stop_fd, POLLIN } };

        if (fd < 0 || connect(fd, (struct sockaddr *) &relay->address, sizeof relay->address) < 0)
                return -errno;
        if (!json_packet_send(fd, request))
                return -ECOMM;
        if (poll(events, ELEMENTSOF(events), (int) (timeout / MSEC)) <= 0)
                return -ETIMEDOUT;

        *ret_reply = json_packet_receive(fd);
        return *ret_reply ? 0 : events[1].revents ? -ECANCELED : -ECONNRESET;
}

json_t *relay_recall_keys(Relay *relay, const char *issuer, usec_t now) {
        pthread_mutex_lock(&relay->lock);
        const json_t *entry = json_object_get(relay->keys, issuer);
        json_t *keys = now < json_integer_value(json_array_get(entry, 1))
                               ? json_incref(json_array_get(entry, 0))
                               : NULL;
        pthread_mutex_unlock(&relay->lock);
        return keys;
}

void relay_remember_keys(Relay *relay, const char *issuer, json_t *keys, usec_t good_until) {
        pthread_mutex_lock(&relay->lock);
        if (json_object_set_new(relay->keys, issuer, json_pack("[OI]", keys, (json_int_t) good_until)) < 0)
                json_object_del(relay->keys, issuer);
        pthread_mutex_unlock(&relay->lock);
}
