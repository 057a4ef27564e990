#include "authtok/bus/client.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <systemd/sd-login.h>

#include "common/protocol/bus-json.h"
#include "common/protocol/bus-names.h"
#include "common/token/hashcash.h"
#include "common/util/duration.h"
#include "common/util/macros.h"
#include "common/util/text.h"
#include "common/util/words.h"

/* A call can take as long as a person does at polkit's prompt, so a ping finds out first whether the
 * daemon is there. */
#define PING_TIMEOUT (5 * SECOND)
#define CALL_TIMEOUT (6 * MINUTE)
#define FULL_QUEUE_TRIES 500
#define FULL_QUEUE_PAUSE_MS 20

static sd_bus *bus;

#define AGENT "/usr/bin/pkttyagent"
#define REGISTRATION_TIMEOUT_MS 5000

static pid_t agent;

/* As a fallback, the agent gives way to a desktop's. But polkit then asks it only from within a session. */
static bool has_session(void) {
        _cleanup_(freep) char *session = NULL;

        return sd_pid_get_session(0, &session) >= 0 || sd_uid_get_display(getuid(), &session) >= 0;
}

/* The agent must not hold our standard output open, nor read our input. It talks through /dev/tty. */
static _Noreturn void become_agent(int terminal, int notify) {
        char descriptor[16];

        snprintf(descriptor, sizeof descriptor, "%d", notify);
        if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && dup2(terminal, STDIN_FILENO) >= 0 &&
            dup2(terminal, STDOUT_FILENO) >= 0 && dup2(terminal, STDERR_FILENO) >= 0 &&
            fcntl(notify, F_SETFD, 0) == 0)
                execl(AGENT, AGENT, "--notify-fd", descriptor, has_session() ? "--fallback" : NULL, NULL);
        _exit(EXIT_FAILURE);
}

/* Lets polkit ask for a password on the terminal, if there is one and no desktop agent is running. */
static void polkit_agent_start(void) {
        int notify[2];

        if (agent != 0 || geteuid() == 0)
                return;

        _cleanup_(closep) int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC | O_NOCTTY);
        if (terminal < 0 || pipe2(notify, O_CLOEXEC) < 0)
                return;

        agent = fork();
        if (agent == 0)
                become_agent(terminal, notify[1]);

        /* It closes its end once polkit knows of it. */
        close(notify[1]);
        (void) poll(&(struct pollfd){ .fd = notify[0] }, 1, REGISTRATION_TIMEOUT_MS);
        close(notify[0]);
}

static void polkit_agent_stop(void) {
        if (agent > 0 && kill(agent, SIGTERM) == 0)
                waitpid(agent, NULL, 0);
        agent = 0;
}

static Status report(const sd_bus_error *error, int r) {
        const char *message = error->message ?: strerror(-r);

        if (!startswith(strempty(error->name), BUS_ERROR("")))
                return fail(STATUS_UNAVAILABLE,
                            "authtokd does not answer (%s): see \"systemctl status authtokd\"", message);
        if (sd_bus_error_has_name(error, BUS_ERROR("RateLimited")))
                return fail(STATUS_REFUSED, "%.*s", (int) strcspn(message, "[") - 1, message);
        if (sd_bus_error_has_name(error, BUS_ERROR("Unavailable")))
                return fail(STATUS_UNAVAILABLE, "%s", message);
        return fail(sd_bus_error_has_name(error, BUS_ERROR("InvalidArgument")) ? STATUS_USAGE
                                                                               : STATUS_REFUSED,
                    "%s", message);
}

int client_open_bus(sd_bus **ret) {
        _cleanup_(sd_bus_close_unrefp) sd_bus *opened = NULL;
        int r = sd_bus_open_system(&opened);

        while (r >= 0 && sd_bus_is_ready(opened) <= 0)
                if ((r = sd_bus_process(opened, NULL)) == 0 && (r = sd_bus_wait(opened, PING_TIMEOUT)) == 0)
                        return -ETIMEDOUT;
        if (r >= 0)
                *ret = TAKE(opened);
        return r;
}

/* Any local user can fill the queue that dbus-daemon keeps for the daemon. A call that is turned away for
 * that was not delivered, so sending it again is safe. */
static int deliver(sd_bus_message *message, usec_t timeout, sd_bus_error *error, sd_bus_message **ret) {
        for (int tries = 1;; tries++) {
                int r = sd_bus_call(bus, message, (uint64_t) timeout, error, ret);

                if (!sd_bus_error_has_name(error, SD_BUS_ERROR_LIMITS_EXCEEDED) || tries == FULL_QUEUE_TRIES)
                        return r;
                sd_bus_error_free(error);
                (void) poll(NULL, 0, FULL_QUEUE_PAUSE_MS);
        }
}

static Status connect_once(void) {
        _cleanup_(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *ping = NULL;

        if (bus)
                return STATUS_DONE;

        int r = client_open_bus(&bus);
        if (r < 0)
                return fail(STATUS_UNAVAILABLE, "cannot reach the system bus: %s", strerror(-r));

        sd_bus_set_allow_interactive_authorization(bus, true);
        r = sd_bus_message_new_method_call(bus, &ping, BUS_NAME, BUS_PATH, "org.freedesktop.DBus.Peer",
                                           "Ping");
        if (r >= 0)
                r = deliver(ping, PING_TIMEOUT, &error, NULL);
        return r < 0 ? report(&error, r) : STATUS_DONE;
}

typedef struct Call {
        const char *interface, *method, *signature;
        const json_t *arguments;
} Call;

static int send_call(const Call *call, sd_bus_error *error, json_t **ret) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *message = NULL, *reply = NULL;
        json_auto_t *results = NULL;
        int r;

        if ((r = sd_bus_message_new_method_call(bus, &message, BUS_NAME, BUS_PATH, call->interface,
                                                call->method)) < 0 ||
            (r = sd_bus_message_sensitive(message)) < 0 ||
            (r = bus_json_append(message, call->signature, call->arguments)) < 0 ||
            (r = deliver(message, CALL_TIMEOUT, error, &reply)) < 0 ||
            (r = sd_bus_message_sensitive(reply)) < 0 ||
            (r = bus_json_read(reply, SIZE_MAX, SIZE_MAX, &results)) < 0)
                return r;

        if (ret)
                *ret = json_incref(json_array_get(results, 0));
        return 0;
}

/* Solves the challenge at the end of a RateLimited message, and sends the stamp with the call or ahead of it.
 */
static bool pay(const Call *call, const char *message) {
        json_t *last = json_array_get(call->arguments, json_array_size(call->arguments) - 1);
        const char *bits = strstr(message, " bits="), *start = strstr(message, " challenge=");
        char challenge[STAMP_SIZE], stamp[STAMP_SIZE];

        if (!bits || !start || !TEXT_COPY(start + strlen(" challenge="), challenge))
                return false;
        challenge[strcspn(challenge, " ]")] = 0;

        notice("Too many attempts from here: solving a challenge to try once more.");
        if (!hashcash_solve(challenge, (unsigned) strtoul(bits + strlen(" bits="), NULL, 10), stamp))
                return false;
        if (streq(call->interface, BUS_AUTH) && json_is_object(last))
                return json_object_set_new(last, "stamp", json_string(stamp)) == 0;

        json_auto_t *arguments = json_pack("[s]", stamp);
        return send_call(&(Call){ BUS_AUTH, "PayChallenge", "s", arguments }, NULL, NULL) == 0;
}

static Status call_and_report(const Call *call, const char *expected, Refusal *ret_refusal, json_t **ret) {
        _cleanup_(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;

        TRY(connect_once());
        if (streq(call->interface, BUS_ADMIN) || streq(call->method, "Register"))
                polkit_agent_start();

        int r = send_call(call, &error, ret);
        if (sd_bus_error_has_name(&error, BUS_ERROR("RateLimited")) && pay(call, strempty(error.message))) {
                sd_bus_error_free(&error);
                r = send_call(call, &error, ret);
        }

        *ret_refusal = (Refusal){};
        if (startswith(strempty(error.name), BUS_ERROR("")) &&
            words_contain(expected, error.name + strlen(BUS_ERROR("")))) {
                TEXT_COPY(error.name + strlen(BUS_ERROR("")), ret_refusal->name);
                TEXT_COPY(error.message, ret_refusal->message);
                return STATUS_DONE;
        }
        return r < 0 ? report(&error, r) : STATUS_DONE;
}

Status client_call(const char *interface, const char *method, const char *signature, json_t *arguments,
                   json_t **ret) {
        json_auto_t *owned = arguments;

        return call_and_report(&(Call){ interface, method, signature, owned }, "", &(Refusal){}, ret);
}

Status client_try(const char *method, const char *signature, json_t *arguments, const char *expected,
                  Refusal *ret_refusal, json_t **ret) {
        json_auto_t *owned = arguments;

        return call_and_report(&(Call){ BUS_AUTH, method, signature, owned }, expected, ret_refusal, ret);
}

Status client_try_token(const char *method, const char *signature, json_t *arguments, json_t **ret) {
        *ret = NULL;
        return client_try(method, signature, arguments, "TokenExpired InvalidToken", &(Refusal){}, ret);
}

Status client_admin(const char *method, const char *subject, json_t *options, json_t **ret) {
        return client_call(BUS_ADMIN, method, "sa{sv}", json_pack("[sO]", subject, options), ret);
}

Status client_list(const char *method, json_t *options, Paging paging, json_t **ret) {
        json_auto_t *all = json_array();

        for (;;) {
                size_t wanted = paging.limit > 0 ? paging.limit - json_array_size(all) : BUS_PAGE_MAX;
                json_auto_t *page = NULL;

                if (wanted > BUS_PAGE_MAX)
                        wanted = BUS_PAGE_MAX;
                json_object_set_new(options, "limit", json_integer((json_int_t) wanted));
                TRY(client_call(BUS_ADMIN, method, "a{sv}", json_pack("[O]", options), &page));
                if (json_array_extend(all, page) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
                if (json_array_size(page) < wanted || json_array_size(all) == paging.limit)
                        break;
                if (json_object_set(options, paging.option,
                                    json_object_get(json_array_get(page, wanted - 1), paging.member)) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
        }
        *ret = TAKE(all);
        return STATUS_DONE;
}

void client_close(void) {
        polkit_agent_stop();
        bus = sd_bus_close_unref(bus);
}
