/* The relay, where the configuration asks for what only it can do. No server is contacted. */

#include "authtok/doctor/doctor.h"
#include "common/protocol/relay-wire.h"

#define UNIT "authtok-relay.service"

void check_relay(Doctor *doctor) {
        const char *so = "there is no mail and no provider";

        if (!json_is_true(json_object_get(doctor->config, "relay")))
                return;
        if (access(RELAY_SOCKET_PATH, F_OK) < 0 ||
            !streq(unit_property("authtok-relay.socket", "ActiveState").text, "active")) {
                found(doctor, SEVERITY_FAULT, "authtok-relay.socket is not listening, so %s", so);
                fix(doctor,
                    "install the package authtok-relay, and run \"systemctl enable --now authtok-relay.socket\"");
        } else if (check_unit_loaded(doctor, UNIT, "authtok-relay", so) &&
                   (geteuid() != 0 || doctor->directory_hangs || check_unit_starts(doctor, UNIT, so)))
                found(doctor, SEVERITY_OK, "its socket listens");
}
