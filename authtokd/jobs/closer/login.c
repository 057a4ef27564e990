/* Ends a login in two ways at once. logind ends what is in its session's control group. authtok-end-login
 * ends what is in its audit session, wherever that has moved to, and needs neither the bus nor polkit. */

#include <inttypes.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "authtokd/jobs/closer/close-job.h"
#include "common/host/audit-session.h"
#include "common/util/macros.h"
#include "common/util/text.h"

#define HELPER_FAILED "authtok-end-login.socket is absent or has failed"

static Outcome outcome_so_far(CloseJob *job) {
        Outcome by_helper = job->by_audit_session, by_logind = job->by_logind;

        /* logind need not be waited for then. It is asked once more, with force. */
        if (by_helper == OUTCOME_ENDED && !job->force) {
                job->failure[0] = 0;
                return OUTCOME_ENDED;
        }
        if (by_helper == OUTCOME_PENDING || by_logind == OUTCOME_PENDING)
                return OUTCOME_PENDING;
        if (by_helper != OUTCOME_FAILED || by_logind == OUTCOME_FAILED)
                return by_logind;

        TEXT_COPY(HELPER_FAILED ", so what has left the login's control group may still run", job->failure);
        return by_logind == OUTCOME_ENDED && !job->force ? OUTCOME_ENDED : OUTCOME_FAILED;
}

static int end_if_over(CloseJob *job) {
        Outcome outcome = outcome_so_far(job);

        return outcome == OUTCOME_PENDING ? 0 : close_job_end(job, outcome);
}

int close_job_hear_from_logind(CloseJob *job, Outcome outcome) {
        job->by_logind = outcome;
        return end_if_over(job);
}

static int on_reply(sd_event_source *source, int fd, uint32_t events, void *userdata) {
        CloseJob *job = userdata;
        int64_t n_processes = 0;
        char text[24] = "";

        job->swept = recv(fd, text, sizeof text - 1, MSG_DONTWAIT) > 0 &&
                     text_to_number(text, 0, INT64_MAX, &n_processes);
        job->by_audit_session = !job->swept ? OUTCOME_FAILED : n_processes > 0 ? OUTCOME_ENDED : OUTCOME_GONE;
        job->reply = sd_event_source_disable_unref(job->reply);
        return end_if_over(job);
}

static Outcome end_audit_session(CloseJob *job) {
        const struct sockaddr_un address = { AF_UNIX, END_LOGIN_SOCKET_PATH };
        char request[48];

        int length = snprintf(request, sizeof request, "%" PRIi64 " %" PRIi64, job->resource->uid,
                              job->resource->audit_session);
        int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        if (fd < 0 || connect(fd, (const struct sockaddr *) &address, sizeof address) < 0 ||
            send(fd, request, (size_t) length, MSG_NOSIGNAL) < 0 ||
            sd_event_add_io(job->event, &job->reply, fd, EPOLLIN, on_reply, job) < 0) {
                closep(&fd);
                return OUTCOME_FAILED;
        }
        (void) sd_event_source_set_io_fd_own(job->reply, true);
        return OUTCOME_PENDING;
}

Outcome close_job_end_login(CloseJob *job) {
        const Resource *login = job->resource;

        job->by_audit_session =
                login->audit_session > 0 && !job->swept ? end_audit_session(job) : OUTCOME_GONE;
        job->by_logind = isempty(login->logind_session) ? OUTCOME_GONE : close_job_end_logind_session(job);
        return outcome_so_far(job);
}
