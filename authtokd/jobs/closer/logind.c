#include <signal.h>

#include "authtokd/jobs/closer/close-job.h"
#include "common/util/macros.h"

#define LOGIND "org.freedesktop.login1"
#define LOGIND_PATH "/org/freedesktop/login1"

#define CALL_MANAGER(errand, method, ...)                                                                \
        sd_bus_call_method_async((errand)->bus, &(errand)->call, LOGIND, LOGIND_PATH, LOGIND ".Manager", \
                                 method, on_ended, errand, __VA_ARGS__)

typedef struct Origin {
        uint32_t leader;
        uint64_t created_at;
} Origin;

static int on_ended(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        Outcome outcome = OUTCOME_ENDED;
        Errand *errand = userdata;

        if (error && !sd_bus_error_has_names(error, LOGIND ".NoSuchSession", LOGIND ".NoSuchUser"))
                outcome = errand_explain(errand, "logind", error);
        return errand->foothold->kind == FOOTHOLD_LOGIN ? errand_hear_from_logind(errand, outcome)
                                                        : errand_end(errand, outcome);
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
static bool is_ours(const Foothold *login, const Origin *origin) {
        bool orphaned = origin->leader == 0 && !process_is_alive(login->id);

        return (orphaned || origin->leader == (uint32_t) process_id(login->id)) &&
               origin->created_at <= (uint64_t) login->seen_at;
}

static int on_properties(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        Errand *errand = userdata;
        const Foothold *login = errand->foothold;
        Origin origin = {};

        errand->call = sd_bus_slot_unref(errand->call);
        if (error)
                return errand_hear_from_logind(errand,
                                               sd_bus_error_has_name(error, SD_BUS_ERROR_UNKNOWN_OBJECT)
                                                       ? OUTCOME_GONE
                                                       : errand_explain(errand, "logind", error));

        int r = read_origin(answer, &origin);
        if (r >= 0 && !is_ours(login, &origin))
                return errand_hear_from_logind(errand, OUTCOME_GONE);
        if (r >= 0)
                r = errand->force ? CALL_MANAGER(errand, "KillSession", "ssi", login->logind_session, "all",
                                                 SIGKILL)
                                  : CALL_MANAGER(errand, "TerminateSession", "s", login->logind_session);
        return r < 0 ? errand_hear_from_logind(errand, errand_sent(errand, r)) : 0;
}

Outcome errand_end_logind_session(Errand *errand) {
        _cleanup_(freep) char *path = NULL;

        int r = sd_bus_path_encode(LOGIND_PATH "/session", errand->foothold->logind_session, &path);
        if (r >= 0)
                r = sd_bus_call_method_async(errand->bus, &errand->call, LOGIND, path,
                                             "org.freedesktop.DBus.Properties", "GetAll", on_properties,
                                             errand, "s", LOGIND ".Session");
        return errand_sent(errand, r);
}

Outcome errand_end_processes(Errand *errand) {
        uint32_t uid = (uint32_t) errand->foothold->uid;

        return errand_sent(errand, errand->force ? CALL_MANAGER(errand, "KillUser", "ui", uid, SIGKILL)
                                                 : CALL_MANAGER(errand, "TerminateUser", "u", uid));
}
