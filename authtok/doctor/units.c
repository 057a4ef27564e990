/* The daemon, and the services that it needs. */

#include <errno.h>
#include <sys/stat.h>
#include <systemd/sd-bus.h>

#include "authtok/bus/client.h"
#include "authtok/doctor/doctor.h"
#include "common/host/subprocess.h"
#include "common/protocol/bus-names.h"
#include "common/protocol/wire.h"
#include "common/util/duration.h"
#include "common/util/text.h"

#define PING_TIMEOUT (3 * SECOND)

Property unit_property(const char *unit, const char *name) {
        SUBPROCESS(systemctl, PATIENCE);
        Property value = {};

        if (subprocess_run(&systemctl, ARGUMENTS("systemctl", "show", "--value", "--property", name, unit)) ==
            0)
                TEXT_COPY(systemctl.out, value.text);
        return value;
}

bool check_unit_loaded(Doctor *doctor, const char *unit, const char *package, const char *so) {
        Property state = unit_property(unit, "LoadState");

        if (streq(state.text, "masked")) {
                found(doctor, SEVERITY_FAULT, "%s is masked, so %s", unit, so);
                fix_by_command(doctor, "systemctl unmask %s%s; systemctl start %s",
                               streq(unit_property(unit, "UnitFileState").text, "masked-runtime")
                                       ? "--runtime "
                                       : "",
                               unit, unit);
        } else if (!streq(state.text, "loaded")) {
                found(doctor, SEVERITY_FAULT, "systemd has no %s, so %s", unit, so);
                fix(doctor, "install the package %s", package);
        }
        return streq(state.text, "loaded");
}

bool check_unit_starts(Doctor *doctor, const char *unit, const char *so) {
        SUBPROCESS(systemctl, PATIENCE);

        if (subprocess_run(&systemctl, ARGUMENTS("systemctl", "start", unit)) == 0)
                return true;
        found(doctor, SEVERITY_FAULT, "%s cannot start, so %s", unit, so);
        fix(doctor, "read \"journalctl -u %s\"", unit);
        return false;
}

/* This starts it, as any call would. */
static bool check_answers(Doctor *doctor, const char *name, const char *unit, const char *so) {
        _cleanup_(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
        _cleanup_(sd_bus_flush_close_unrefp) sd_bus *bus = NULL;

        int r = client_open_bus(&bus);
        if (r < 0) {
                found(doctor, SEVERITY_FAULT, "the system bus cannot be reached: %s", strerror(-r));
                fix_by_command(doctor, "systemctl start dbus");
                return false;
        }

        sd_bus_set_method_call_timeout(bus, PING_TIMEOUT);
        /* Any method of ours fails if the daemon cannot use its store. */
        r = streq(name, BUS_NAME)
                    ? sd_bus_call_method(bus, name, BUS_PATH, BUS_AUTH, "GetJwks", &error, NULL, "a{sv}", 0)
                    : sd_bus_call_method(bus, name, "/", "org.freedesktop.DBus.Peer", "Ping", &error, NULL,
                                         NULL);
        if (r < 0) {
                found(doctor, SEVERITY_FAULT, "%s does not answer (%s), so %s", unit,
                      error.message ?: strerror(-r), so);
                fix(doctor, "read \"journalctl -u %s\", and run \"systemctl restart %s\"", unit, unit);
        }
        return r >= 0;
}

static bool check_listens(Doctor *doctor) {
        if (streq(unit_property("authtokd.socket", "ActiveState").text, "active") &&
            access(WIRE_SOCKET_PATH, F_OK) == 0) {
                if (!streq(unit_property("authtokd.socket", "UnitFileState").text, "disabled"))
                        return true;
                found(doctor, SEVERITY_FAULT,
                      "authtokd.socket is disabled, so tokens will be refused after a reboot");
        } else
                found(doctor, SEVERITY_FAULT, "authtokd.socket is not listening, so all tokens are refused");
        fix_by_command(
                doctor,
                "systemctl stop authtokd; systemctl enable authtokd.socket; systemctl restart authtokd.socket");
        return false;
}

static bool check_all_can_connect(Doctor *doctor) {
        struct stat folder, socket;

        if (stat("/run/authtok", &folder) < 0 || stat(WIRE_SOCKET_PATH, &socket) < 0 ||
            ((folder.st_mode & S_IXOTH) && (socket.st_mode & S_IWOTH)))
                return true;
        found(doctor, SEVERITY_FAULT,
              "only root can reach " WIRE_SOCKET_PATH ", so screen lockers take no token");
        fix_by_command(doctor, "chmod 755 /run/authtok; chmod 666 " WIRE_SOCKET_PATH);
        return false;
}

void check_units(Doctor *doctor) {
        const char *so = "all tokens are refused";
        bool socket = check_unit_loaded(doctor, "authtokd.socket", "authtok", so);

        doctor->daemon_answers = check_unit_loaded(doctor, "authtokd.service", "authtok", so) && socket &&
                                 check_listens(doctor) &&
                                 check_answers(doctor, BUS_NAME, "authtokd.service", so);
        if (doctor->daemon_answers && check_all_can_connect(doctor))
                found(doctor, SEVERITY_OK, "its socket listens, and it answers");
}

void check_logind(Doctor *doctor) {
        const char *unit = "systemd-logind.service", *so = "revoking may leave logins open";

        if (check_unit_loaded(doctor, unit, "systemd", so) &&
            check_answers(doctor, "org.freedesktop.login1", unit, so))
                found(doctor, SEVERITY_OK, "it answers");
}

/* Returns pkcheck's exit status. */
static int ask_polkit(const char *daemon, const char *action, const char *unit) {
        SUBPROCESS(pkcheck, PATIENCE);

        return subprocess_run(&pkcheck, ARGUMENTS("pkcheck", "--action-id", action, "--process", daemon,
                                                  "--detail", "unit", unit, "--detail", "verb", "restart"));
}

void check_polkit(Doctor *doctor) {
        static const struct {
                const char *action, *unit, *what;
        } needs[] = {
                { "org.freedesktop.login1.manage", "",
                  "end logind sessions, so revoking may leave logins open" },
                { "org.freedesktop.systemd1.manage-units", "authtok-drop-sudo@0.service",
                  "drop sudo's tickets" },
                { "org.freedesktop.systemd1.manage-units", "authtok-drop-polkit@0.service",
                  "drop polkit's authorizations" },
        };
        const char *unit = "polkit.service",
                   *so = "revoking may leave logins open, sudo's tickets stay, and only root can administer";
        int r = -EPERM;

        if (!check_unit_loaded(doctor, unit, "polkitd or polkit", so) ||
            !check_answers(doctor, "org.freedesktop.PolicyKit1", unit, so))
                return;

        Property daemon = unit_property("authtokd.service", "MainPID");
        FOREACH_ELEMENT(need, needs) {
                if (geteuid() == 0 && !streq(daemon.text, "0") && !doctor->directory_hangs)
                        r = ask_polkit(daemon.text, need->action, need->unit);
                if (r != 1 && r != 2)
                        continue;
                found(doctor, SEVERITY_FAULT, "it does not let the daemon %s", need->what);
                fix(doctor,
                    "put 50-authtok.rules back in /usr/share/polkit-1/rules.d, and look for a rule before it that refuses %s",
                    need->action);
                return;
        }
        found(doctor, SEVERITY_OK, r == 0 ? "it answers, and lets the daemon close logins" : "it answers");
}
