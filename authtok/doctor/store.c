#include <pwd.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "authtok/cli/output.h"
#include "authtok/doctor/doctor.h"
#include "build-config.h"
#include "common/host/subprocess.h"
#include "common/util/duration.h"

#define DAEMON SBIN_DIR "/authtokd"
#define FREE_BYTES_MIN (4 << 20)
#define CLOCK_TOLERANCE_SECONDS 60

static void report_config_warnings(Doctor *doctor) {
        json_t *warning;
        size_t i;

        json_array_foreach(json_object_get(doctor->config, "warnings"), i, warning) {
                found(doctor, SEVERITY_WARNING, "%s", strempty(json_string_value(warning)));
                fix(doctor, "correct that line, and run \"systemctl reload authtokd\"");
        }
}

void check_config(Doctor *doctor) {
        SUBPROCESS(daemon, PATIENCE);

        /* As the daemon's user, who may not be able to read what root can. */
        int r = subprocess_run(
                &daemon, geteuid() == 0 && getpwnam(DAEMON_USER) && access(DAEMON, X_OK) == 0
                                 ? ARGUMENTS("setpriv", "--reuid=" DAEMON_USER, "--regid=" DAEMON_USER,
                                             doctor->directory_hangs ? "--clear-groups" : "--init-groups",
                                             DAEMON, "--check-config")
                                 : ARGUMENTS(DAEMON, "--check-config"));
        if (r == 0) {
                found(doctor, SEVERITY_OK, "%s", daemon.out);
                if (subprocess_run(&daemon, ARGUMENTS(DAEMON, "--internal-describe-config")) == 0)
                        doctor->config = json_loads(daemon.out, 0, NULL);
                report_config_warnings(doctor);
        } else if (r < 0) {
                found(doctor, SEVERITY_FAULT, "cannot run " DAEMON ": %s", strerror(-r));
                fix(doctor, "install the package authtok");
        } else {
                found(doctor, SEVERITY_FAULT, "%s", daemon.err);
                fix(doctor, "correct that, and run \"systemctl reload-or-restart authtokd\"");
        }
}

/* Returns false if the daemon could not open it. */
static bool check_mode(Doctor *doctor, const char *path, uid_t owner) {
        struct stat st;

        if (stat(path, &st) < 0)
                return true;

        mode_t wanted = S_ISDIR(st.st_mode) ? 0700 : 0600;
        bool usable = st.st_uid == owner && (st.st_mode & wanted) == wanted;
        if (!usable || (st.st_mode & 0077)) {
                found(doctor, SEVERITY_FAULT, "%s has mode %04o and belongs to uid %u, so %s", path,
                      st.st_mode & 07777, st.st_uid,
                      usable ? "others may get at it" : "the daemon cannot use it");
                fix_by_command(doctor, "chown " DAEMON_USER ": %s; chmod %o %s", path, wanted, path);
        }
        return usable;
}

static bool check_modes(Doctor *doctor) {
        static const char *const paths[] = { STATE_DIR, STATE_DIR "/store.db", STATE_DIR "/store.db-wal",
                                             STATE_DIR "/store.db-shm", STATE_DIR "/keys.json" };
        const struct passwd *owner = getpwnam(DAEMON_USER);
        bool usable = true;

        if (!owner) {
                found(doctor, SEVERITY_FAULT, "there is no user " DAEMON_USER);
                fix_by_command(doctor, "systemd-sysusers");
                return false;
        }
        FOREACH_ELEMENT(path, paths)
                usable &= check_mode(doctor, *path, owner->pw_uid);
        return usable;
}

static void check_room(Doctor *doctor) {
        struct statvfs disk;

        if (statvfs(STATE_DIR, &disk) < 0 ||
            (!(disk.f_flag & ST_RDONLY) && (uint64_t) disk.f_bavail * disk.f_frsize >= FREE_BYTES_MIN))
                return;
        found(doctor, SEVERITY_FAULT,
              "the disk of " STATE_DIR
              " is full or read-only, so no token can be issued, and revoking may fail");
        fix(doctor, "make room, or mount it writable");
}

static void report_collisions(Doctor *doctor, const json_t *collisions) {
        json_t *collision;
        size_t i;

        json_array_foreach(collisions, i, collision)
                if (json_object_get(collision, "with")) {
                        found(doctor, SEVERITY_WARNING,
                              "%s has the same email as %s, in another Unicode spelling. Each signs in by name, or with their own spelling",
                              json_text(collision, "user"), json_text(collision, "with"));
                        fix(doctor,
                            "give the first another address with \"authtok user set NAME --email ADDRESS\", or run \"authtok user remove NAME\"");
                } else {
                        found(doctor, SEVERITY_WARNING,
                              "%s had the same email as a user who is gone, so it still works in one Unicode spelling only",
                              json_text(collision, "user"));
                        fix(doctor,
                            "set the same address again with \"authtok user set NAME --email ADDRESS\"");
                }
}

static void report_sealed(Doctor *doctor, const json_t *sealed) {
        if (json_array_size(sealed) == 0)
                return;
        found(doctor, SEVERITY_FAULT,
              "keys.json was lost or replaced, so the codes from these users' apps are refused, and only their recovery codes work: %s",
              output_format(sealed, FORMAT_PLAIN).text);
        fix(doctor,
            "run \"authtok restore FILE\". With no backup, run \"authtok user set NAME --no-totp\", and have the user run \"authtok totp enable\"");
}

static void judge_content(Doctor *doctor, const json_t *content) {
        const json_t *stale = json_object_get(content, "stale"),
                     *missing = json_object_get(content, "missing");
        int64_t behind = json_number(content, "clock_behind");

        found(doctor, SEVERITY_OK, "it passes its integrity check");
        doctor->check = "users";
        if (json_array_size(stale) > 0) {
                found(doctor, SEVERITY_FAULT,
                      "these are bound to a Unix account that was deleted or changed since, so their tokens are refused: %s",
                      output_format(stale, FORMAT_PLAIN).text);
                fix(doctor,
                    "run \"authtok user remove NAME\", and issue new tokens if there is a new account");
        }
        if (json_array_size(missing) > 0) {
                found(doctor, SEVERITY_FAULT,
                      "the directory is down, or no longer lists the Unix accounts of these, so their tokens are refused for now: %s",
                      output_format(missing, FORMAT_PLAIN).text);
                fix(doctor, DIRECTORY_FIX);
        }
        if (json_array_size(stale) + json_array_size(missing) == 0)
                found(doctor, SEVERITY_OK, "each binding still matches its Unix account");
        report_collisions(doctor, json_object_get(content, "collisions"));
        report_sealed(doctor, json_object_get(content, "sealed"));

        doctor->check = "clock";
        if (behind > CLOCK_TOLERANCE_SECONDS) {
                found(doctor, SEVERITY_FAULT,
                      "the clock went back: it is %s behind the store. No token lives longer for it, but services that check tokens by themselves are misled",
                      duration_words(behind * SECOND).text);
                fix(doctor,
                    "check it with \"timedatectl\". If it is right now, this goes away after 1000 more entries in the audit trail");
        } else
                found(doctor, SEVERITY_OK, "it has not gone back");
}

void check_store(Doctor *doctor) {
        SUBPROCESS(daemon);

        if (!need_root(doctor) || !check_modes(doctor))
                return;
        check_room(doctor);
        if (access(STATE_DIR "/store.db", F_OK) < 0) {
                found(doctor, SEVERITY_OK, "there is none yet; the daemon makes it when it starts");
                return;
        }

        int r = subprocess_run(&daemon, ARGUMENTS(DAEMON, "--internal-check-store"));
        json_auto_t *content = r == 0 ? json_loads(daemon.out, 0, NULL) : NULL;
        if (content)
                judge_content(doctor, content);
        else if (r >= 0) {
                found(doctor, SEVERITY_FAULT, "it fails its check: %s", daemon.err);
                fix(doctor, "run \"authtok restore FILE\". With no backup, stop authtokd, move " STATE_DIR
                            " away, and issue new tokens");
        }
}
