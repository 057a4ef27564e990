/* Ends a login in two ways at once. logind ends what is in its session's control group. authtok-end-login
 * ends what is in its audit session, wherever that has moved to, and needs neither the bus nor polkit. */

#include <inttypes.h>
#include <signal.h>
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

static int hear_from_logind(CloseJob *job, Outcome outcome) {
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

#define LOGIND "org.freedesktop.login1"
#define LOGIND_PATH "/org/freedesktop/login1"

#define CALL_MANAGER(job, method, ...)                                                                     \
        sd_bus_call_method_async((job)->bus, &(job)->call, LOGIND, LOGIND_PATH, LOGIND ".Manager", method, \
                                 on_ended, job, __VA_ARGS__)

typedef struct Origin {
        uint32_t leader;
        uint64_t created_at;
} Origin;

static int on_ended(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        Outcome outcome = OUTCOME_ENDED;
        CloseJob *job = userdata;

        if (error && !sd_bus_error_has_names(error, LOGIND ".NoSuchSession", LOGIND ".NoSuchUser"))
                outcome = close_job_explain(job, "logind", error);
        return job->resource->kind == RESOURCE_LOGIN ? hear_from_logind(job, outcome)
                                                     : close_job_end(job, outcome);
}

static int read_origin(sd_bus_message *properties, Origin *ret) {
        int r = sd_bus_message_enter_container(properties, 'a', "{sv}");
        const char *name;

        while (r > 0 && (r = sd_bus_message_enter_container(properties, 'e', "sv")) > 0) {
                if ((r = sd_bus_message_read(properties, "s", &name)) < 0)
                        break;
                if (streq(name, "Leader"))
                        r = sd_bus_message_read(properties, "v", "u", &ret->leader);
                else if (streq(name, "TimestampMonotonic"))
                        r = sd_bus_message_read(properties, "v", "t", &ret->created_at);
                else
                        r = sd_bus_message_skip(properties, "v");
                if (r >= 0)
                        r = sd_bus_message_exit_container(properties);
        }
        return r;
}

/* A session that has another leader is the one around the login. One that was made after the host was seen in
 * it only has the same ID. A logind that restarts may forget a leader who has exited. */
static bool is_ours(const Resource *login, const Origin *origin) {
        bool orphaned = origin->leader == 0 && !process_is_alive(login->id);

        return (orphaned || origin->leader == (uint32_t) process_id(login->id)) &&
               origin->created_at <= (uint64_t) login->seen_at;
}

static int on_properties(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        CloseJob *job = userdata;
        const Resource *login = job->resource;
        Origin origin = {};

        job->call = sd_bus_slot_unref(job->call);
        if (error)
                return hear_from_logind(job, sd_bus_error_has_name(error, SD_BUS_ERROR_UNKNOWN_OBJECT)
                                                     ? OUTCOME_GONE
                                                     : close_job_explain(job, "logind", error));

        int r = read_origin(answer, &origin);
        if (r >= 0 && !is_ours(login, &origin))
                return hear_from_logind(job, OUTCOME_GONE);
        if (r >= 0)
                r = job->force
                            ? CALL_MANAGER(job, "KillSession", "ssi", login->logind_session, "all", SIGKILL)
                            : CALL_MANAGER(job, "TerminateSession", "s", login->logind_session);
        return r < 0 ? hear_from_logind(job, close_job_sent(job, r)) : 0;
}

static Outcome end_logind_session(CloseJob *job) {
        _cleanup_(freep) char *path = NULL;

        int r = sd_bus_path_encode(LOGIND_PATH "/session", job->resource->logind_session, &path);
        if (r >= 0)
                r = sd_bus_call_method_async(job->bus, &job->call, LOGIND, path,
                                             "org.freedesktop.DBus.Properties", "GetAll", on_properties, job,
                                             "s", LOGIND ".Session");
        return close_job_sent(job, r);
}

Outcome close_job_end_processes(CloseJob *job) {
        uint32_t uid = (uint32_t) job->resource->uid;

        return close_job_sent(job, job->force ? CALL_MANAGER(job, "KillUser", "ui", uid, SIGKILL)
                                              : CALL_MANAGER(job, "TerminateUser", "u", uid));
}

Outcome close_job_end_login(CloseJob *job) {
        const Resource *login = job->resource;

        job->by_audit_session =
                login->audit_session > 0 && !job->swept ? end_audit_session(job) : OUTCOME_GONE;
        job->by_logind = isempty(login->logind_session) ? OUTCOME_GONE : end_logind_session(job);
        return outcome_so_far(job);
}
