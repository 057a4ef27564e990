/* What revoking needs besides logind and polkit. */

#include <mntent.h>
#include <pwd.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "authtok/doctor/doctor.h"
#include "build-config.h"
#include "common/host/audit-session.h"

#define END_LOGIN_UNIT "authtok-end-login.socket"

/* No login has that session, so nothing is ended. */
static bool end_login_answers(void) {
        static const char request[] = "4294967294 0";
        const struct sockaddr_un address = { AF_UNIX, END_LOGIN_SOCKET_PATH };
        _cleanup_(closep) int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
        const struct timeval patience = { 5 };
        char reply[8] = "";

        return fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
               connect(fd, (const struct sockaddr *) &address, sizeof address) == 0 &&
               send(fd, request, strlen(request), MSG_NOSIGNAL) > 0 &&
               recv(fd, reply, sizeof reply - 1, 0) > 0 && streq(reply, "0");
}

static void check_end_login(Doctor *doctor) {
        const char *so = "revoking misses what has left a login's control group, such as the panes of tmux";

        if (access("/proc/self/sessionid", F_OK) < 0)
                found(doctor, SEVERITY_WARNING, "the kernel has no audit sessions, so %s", so);
        if (check_unit_loaded(doctor, END_LOGIN_UNIT, "authtok", so) && !end_login_answers()) {
                found(doctor, SEVERITY_FAULT, END_LOGIN_UNIT " does not answer, so %s", so);
                fix(doctor,
                    "read \"journalctl -u 'authtok-end-login*'\", and run \"systemctl restart " END_LOGIN_UNIT
                    "\"");
        }
}

/* Tried on the daemon's own user, who has no ticket to lose. */
static void check_droppers(Doctor *doctor) {
        const char *so = "sudo's tickets outlive their token";
        const struct passwd *own = getpwnam(DAEMON_USER);
        uid_t uid = own ? own->pw_uid : 0;
        char unit[64];

        snprintf(unit, sizeof unit, "authtok-drop-sudo@%u.service", uid);
        if (own && check_unit_loaded(doctor, unit, "authtok", so))
                (void) check_unit_starts(doctor, unit, so);
        snprintf(unit, sizeof unit, "authtok-drop-polkit@%u.service", uid);
        (void) check_unit_loaded(doctor, unit, "authtok", "polkit's authorizations outlive their token");
}

static bool daemon_has_group(const char *gid) {
        char path[96], line[1024];

        snprintf(path, sizeof path, "/proc/%s/status", unit_property("authtokd.service", "MainPID").text);
        _cleanup_(fclosep) FILE *status = fopen(path, "re");
        while (status && fgets(line, sizeof line, status)) {
                line[strcspn(line, "\n")] = 0;
                if ((startswith(line, "Groups:") || startswith(line, "Gid:")) && words_contain(line, gid))
                        return true;
        }
        return false;
}

static void check_processes_are_seen(Doctor *doctor) {
        FILE *mounts = setmntent("/proc/self/mounts", "re");
        bool hidden = false;

        for (const struct mntent *mount; mounts && (mount = getmntent(mounts));) {
                if (!streq(mount->mnt_dir, "/proc"))
                        continue;
                hidden = hasmntopt(mount, "hidepid");
                FOREACH_WORD(option, mount->mnt_opts)
                        if (startswith(option.text, "gid=") && daemon_has_group(option.text + strlen("gid=")))
                                hidden = false;
        }
        if (mounts)
                endmntent(mounts);
        if (hidden) {
                found(doctor, SEVERITY_FAULT,
                      "/proc is mounted with hidepid, so the daemon sees no login, and revoking closes none");
                fix(doctor, "mount it with gid= too, add the user " DAEMON_USER
                            " to that group, and restart authtokd");
        }
}

void check_closer(Doctor *doctor) {
        size_t before = json_array_size(doctor->findings);

        if (!doctor->daemon_answers || !need_root(doctor))
                return;
        check_processes_are_seen(doctor);
        check_end_login(doctor);
        if (!doctor->directory_hangs)
                check_droppers(doctor);
        if (json_array_size(doctor->findings) == before)
                found(doctor, SEVERITY_OK, "the units that end processes and drop sudo's tickets run");
}
