#include "authtokd/state/guest-helper.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "common/util/text.h"

struct GuestHelper {
        int stop_fd;
        pthread_mutex_t mutex;
        pthread_cond_t unlocked;
        LIST_HEAD(, GuestLock) locks;
};

GuestHelper *guest_helper_new(void) {
        GuestHelper *helper = malloc(sizeof *helper);

        if (!helper)
                return NULL;
        *helper =
                (GuestHelper){ eventfd(0, EFD_CLOEXEC), PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER };
        if (helper->stop_fd >= 0)
                return helper;
        free(helper);
        return NULL;
}

void guest_helper_free(GuestHelper *helper) {
        if (helper)
                closep(&helper->stop_fd);
        free(helper);
}

void guest_helper_stop(GuestHelper *helper) {
        if (helper)
                eventfd_write(helper->stop_fd, 1);
}

int guest_helper_call(GuestHelper *helper, const json_t *request, usec_t timeout,
                      char ret_step[STEP_NAME_SIZE], json_t **ret_reply) {
        const struct sockaddr_un address = { AF_UNIX, GUEST_SOCKET_PATH };
        _cleanup_(closep) int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        struct pollfd events[] = { { helper->stop_fd, POLLIN }, { fd, POLLIN } };

        text_copy("start", ret_step, STEP_NAME_SIZE);
        if (poll(events, 1, 0) > 0)
                return -ECANCELED;
        if (fd < 0 || connect(fd, (const struct sockaddr *) &address, sizeof address) < 0)
                return -errno;
        if (!json_packet_send(fd, request))
                return -ECOMM;

        for (;;) {
                int r = poll(events, ELEMENTSOF(events), (int) (timeout / MSEC));
                if (r < 0 && errno == EINTR)
                        continue;
                if (r <= 0)
                        return -ETIMEDOUT;

                json_auto_t *packet = json_packet_receive(fd);
                if (!packet)
                        return events[0].revents ? -ECANCELED : -ECONNRESET;
                if (!json_object_get(packet, "begin")) {
                        *ret_reply = TAKE(packet);
                        return 0;
                }
                text_copy(json_text(packet, "begin"), ret_step, STEP_NAME_SIZE);
        }
}

static bool is_locked(const GuestHelper *helper, const char *name) {
        const GuestLock *lock;

        LIST_FOREACH(lock, &helper->locks, link)
                if (streq(lock->name, name))
                        return true;
        return false;
}

void guest_lock(GuestHelper *helper, const char *name, GuestLock *ret) {
        pthread_mutex_lock(&helper->mutex);
        while (is_locked(helper, name))
                pthread_cond_wait(&helper->unlocked, &helper->mutex);
        *ret = (GuestLock){ helper, name };
        LIST_INSERT_HEAD(&helper->locks, ret, link);
        pthread_mutex_unlock(&helper->mutex);
}

void guest_unlock(GuestLock *lock) {
        GuestHelper *helper = TAKE(lock->helper);

        if (!helper)
                return;
        pthread_mutex_lock(&helper->mutex);
        LIST_REMOVE(lock, link);
        pthread_mutex_unlock(&helper->mutex);
        pthread_cond_broadcast(&helper->unlocked);
}
