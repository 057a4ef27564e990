#include <signal.h>

#include "authtokd/jobs/closer/close-job.h"
#include "common/util/macros.h"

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
        return job->resource->kind == RESOURCE_LOGIN ? close_job_hear_from_logind(job, outcome)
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
                return close_job_hear_from_logind(job,
                                                  sd_bus_error_has_name(error, SD_BUS_ERROR_UNKNOWN_OBJECT)
                                                          ? OUTCOME_GONE
                                                          : close_job_explain(job, "logind", error));

        int r = read_origin(answer, &origin);
        if (r >= 0 && !is_ours(login, &origin))
                return close_job_hear_from_logind(job, OUTCOME_GONE);
        if (r >= 0)
                r = job->force
                            ? CALL_MANAGER(job, "KillSession", "ssi", login->logind_session, "all", SIGKILL)
                            : CALL_MANAGER(job, "TerminateSession", "s", login->logind_session);
        return r < 0 ? close_job_hear_from_logind(job, close_job_sent(job, r)) : 0;
}

Outcome close_job_end_logind_session(CloseJob *job) {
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
