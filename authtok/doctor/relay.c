/* The relay, where the configuration asks for what only it can do. No server is contacted. */

#include "authtok/doctor/doctor.h"
#include "authtok/subprocess.h"
#include "build-config.h"
#include "common/relay-wire.h"

void check_relay(Doctor *doctor) {
        SUBPROCESS(grep);

        if (subprocess_run(&grep, ARGUMENTS("grep", "-Eq",
                                            "^\\s*(server\\s*=\\s*smtps?://|(device_)?client_id\\s*=\\s*\\S)",
                                            CONFIG_FILE)) != 0)
                return;
        if (access(RELAY_SOCKET_PATH, F_OK) == 0) {
                found(doctor, SEVERITY_OK, "its socket listens");
                return;
        }
        found(doctor, SEVERITY_FAULT,
              "authtok-relay.socket is not listening, so there is no mail and no provider");
        fix(doctor,
            "install the package authtok-relay, and run \"systemctl enable --now authtok-relay.socket\"");
}
