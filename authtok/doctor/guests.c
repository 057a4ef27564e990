/* Guests who should be closed and are not, and what closing them takes. A machine that has never had a guest
 * gets no finding. */

#include <sys/socket.h>
#include <sys/un.h>

#include "authtok/bus/client.h"
#include "authtok/doctor/doctor.h"
#include "build-config.h"
#include "common/host/subprocess.h"
#include "common/protocol/bus-names.h"
#include "common/protocol/guest-wire.h"

#define HELPER LIBEXEC_DIR "/authtok-guest"
#define HELPER_UNIT "authtok-guest.socket"

/* It refuses a request that is empty. */
static bool helper_answers(void) {
        const struct sockaddr_un address = { AF_UNIX, GUEST_SOCKET_PATH };
        _cleanup_(closep) int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
        const struct timeval patience = { 5 };
        char reply;

        return fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
               connect(fd, (const struct sockaddr *) &address, sizeof address) == 0 &&
               send(fd, "{}", 2, MSG_NOSIGNAL) > 0 && recv(fd, &reply, 1, 0) > 0;
}

static void check_guest_units(Doctor *doctor) {
        const char *so = "guests cannot be opened or closed";

        (void) check_unit_loaded(doctor, "authtok-guests-boot.service", "authtok",
                                 "after a reboot, guests do not close on time");
        if (doctor->daemon_answers && check_unit_loaded(doctor, HELPER_UNIT, "authtok", so) &&
            !helper_answers()) {
                found(doctor, SEVERITY_FAULT, HELPER_UNIT " does not answer, so %s", so);
                fix(doctor,
                    "read \"journalctl -u 'authtok-guest*'\", and run \"systemctl restart " HELPER_UNIT "\"");
        }
}

static void found_unclosed(Doctor *doctor, json_t *reported, const char *name, const char *why) {
        if (json_object_get(reported, name))
                return;
        json_object_set_new(reported, name, json_true());
        found(doctor, SEVERITY_FAULT, "%s should be closed, but %s", name, why);
        fix_by_command(doctor, HELPER " --close %s", name);
}

/* The helper sees the accounts as they really are. */
static void ask_helper(Doctor *doctor, json_t *reported) {
        SUBPROCESS(helper, PATIENCE);

        int r = subprocess_run(&helper, ARGUMENTS(HELPER, "--check"));
        if (r != 0 && isempty(helper.out)) {
                found(doctor, SEVERITY_FAULT, HELPER " fails: %s", r < 0 ? strerror(-r) : helper.err);
                fix(doctor, "install the package authtok again");
        }
        for (char *rest = helper.out, *line; (line = strsep(&rest, "\n"));) {
                const char *name = strsep(&line, ":");

                if (!isempty(line))
                        found_unclosed(doctor, reported, name, line + 1);
        }
}

/* Only the daemon knows of a revocation. */
static void ask_daemon(Doctor *doctor, json_t *reported) {
        json_auto_t *status = NULL;
        json_t *guest;
        size_t i;

        if (client_call(BUS_ADMIN, "GetStatus", "a{sv}", json_pack("[{}]"), &status) != STATUS_DONE)
                found(doctor, SEVERITY_WARNING, "the daemon does not say which guests have a session");
        json_array_foreach(json_object_get(status, "guests"), i, guest)
                if (streq(json_text(guest, "state"), "closing"))
                        found_unclosed(doctor, reported, json_text(guest, "name"),
                                       "it is not, although it has no session left");
}

static void check_daemon_can_read(Doctor *doctor) {
        SUBPROCESS(list, PATIENCE);

        if (subprocess_run(&list, ARGUMENTS("setpriv", "--reuid=" DAEMON_USER, "--regid=" DAEMON_USER,
                                            "--clear-groups", "ls", GUESTS_DIR "/accounts")) <= 0)
                return;
        found(doctor, SEVERITY_FAULT,
              "the daemon cannot read " GUESTS_DIR ", so it closes no guest, and refuses to issue tokens");
        fix_by_command(doctor, "chown root:" DAEMON_USER " " GUESTS_DIR "; chmod 750 " GUESTS_DIR
                               "; chmod -R a+rX " GUESTS_DIR "/accounts; systemctl restart authtokd");
}

void check_guests(Doctor *doctor) {
        size_t before = json_array_size(doctor->findings);
        json_auto_t *reported = json_object();

        if (access(GUESTS_DIR, F_OK) < 0 || !need_root(doctor))
                return;
        check_daemon_can_read(doctor);
        check_guest_units(doctor);
        ask_helper(doctor, reported);
        if (doctor->daemon_answers)
                ask_daemon(doctor, reported);
        if (json_array_size(doctor->findings) == before)
                found(doctor, SEVERITY_OK, "each one that should be closed is closed");
}
