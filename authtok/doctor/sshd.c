#include "authtok/doctor/doctor.h"
#include "authtok/pam/services.h"
#include "common/host/subprocess.h"
#include "common/util/text.h"

#define SSHD "/usr/sbin/sshd"
#define USUAL_PORT 22

static bool is_on(const json_t *settings, const char *keyword) {
        return streq(json_text(settings, keyword), "yes");
}

/* AuthenticationMethods is lists, parted by spaces, of methods that are all needed. */
static bool has_way_for_token(const json_t *settings, const char *methods) {
        _cleanup_(freep) char *copy = strdup(methods);
        char *rest = copy;

        for (const char *list; (list = strsep(&rest, " "));) {
                bool password = strstr(list, "password"), interactive = strstr(list, "keyboard-interactive");

                if ((password || interactive) && (!password || is_on(settings, "passwordauthentication")) &&
                    (!interactive || is_on(settings, "kbdinteractiveauthentication")) &&
                    (!strstr(list, "publickey") || is_on(settings, "pubkeyauthentication")))
                        return true;
        }
        return streq(methods, "any");
}

static void check_prompt(Doctor *doctor, const json_t *settings) {
        const char *methods = json_text(settings, "authenticationmethods");
        bool on = is_on(settings, "passwordauthentication"),
             interactive = is_on(settings, "kbdinteractiveauthentication");

        if (!is_on(settings, "usepam")) {
                found(doctor, SEVERITY_FAULT, "sshd has UsePAM no, so it never asks authtok");
                fix(doctor, "set \"UsePAM yes\" " SSHD_WHERE);
        }
        if (!on && !interactive) {
                found(doctor, SEVERITY_FAULT,
                      "sshd has both PasswordAuthentication and KbdInteractiveAuthentication off, so there is no prompt for a token");
                fix(doctor, "set one of them to yes " SSHD_WHERE);
        } else if (!has_way_for_token(settings, methods)) {
                found(doctor, SEVERITY_FAULT,
                      "sshd's AuthenticationMethods (%s) has no prompt for a token, or needs a method that is off",
                      methods);
                fix(doctor, "add %s to it, and turn on all that it names, " SSHD_WHERE,
                    on ? "password" : "keyboard-interactive");
        }
}

static void check_bars(Doctor *doctor, const json_t *settings) {
        static const struct {
                const char *keyword, *name, *value, *so;
        } bars[] = {
                { "refuseconnection", "RefuseConnection", "yes", "it refuses the connection" },
                { "maxauthtries", "MaxAuthTries", "0", "it allows no try" },
                { "maxsessions", "MaxSessions", "0", "it gives no shell and runs no command" },
        };

        FOREACH_ELEMENT(bar, bars)
                if (streq(json_text(settings, bar->keyword), bar->value)) {
                        found(doctor, SEVERITY_FAULT, "sshd has %s %s, so %s", bar->name, bar->value,
                              bar->so);
                        fix(doctor, "change %s " SSHD_WHERE, bar->name);
                }
}

static long first_port(const json_t *settings) {
        return strtol(json_text(settings, "port"), NULL, 10);
}

/* It may also be started by hand, or by another program than systemd. */
static bool something_listens(long port) {
        static const char *const tables[] = { "/proc/net/tcp", "/proc/net/tcp6" };
        char line[256], wanted[16];

        snprintf(wanted, sizeof wanted, ":%04lX 00000000", port);
        FOREACH_ELEMENT(table, tables) {
                _cleanup_(fclosep) FILE *file = fopen(*table, "re");

                while (file && fgets(line, sizeof line, file))
                        if (strstr(line, wanted) && strstr(line, ":0000 0A "))
                                return true;
        }
        return false;
}

static void check_runs(Doctor *doctor) {
        if (something_listens(first_port(doctor->sshd) ?: USUAL_PORT))
                return;
        FOREACH_WORD(unit, "ssh.service sshd.service ssh.socket sshd.socket")
                if (streq(unit_property(unit.text, "ActiveState").text, "active"))
                        return;
        found(doctor, doctor->service ? SEVERITY_FAULT : SEVERITY_WARNING, "sshd is not running");
        fix_by_command(doctor, "systemctl start %s",
                       streq(unit_property("ssh.service", "LoadState").text, "not-found") ? "sshd" : "ssh");
}

/* From OpenSSH 9.8, a few refusals make sshd drop all connections from that address for a while. Only its log
 * tells, and not for how long. */
static void check_penalties(Doctor *doctor) {
        SUBPROCESS(journal, PATIENCE);
        char from[96];

        if (!doctor->user || !json_object_get(doctor->sshd, "persourcepenalties") ||
            subprocess_run(&journal, ARGUMENTS("journalctl", "--quiet", "--output=cat", "--since=-10min",
                                               "--reverse", "--lines=2000", "_UID=0", "_COMM=sshd")) != 0)
                return;
        snprintf(from, sizeof from, " from [%s%s", strempty(doctor->address), doctor->address ? "]" : "");
        for (char *rest = journal.out, *line; (line = strsep(&rest, "\n"));)
                if (startswith(line, "drop connection") && strstr(line, from) && strstr(line, "penalty")) {
                        found(doctor, SEVERITY_WARNING,
                              "sshd has lately dropped connections because of PerSourcePenalties: \"%s\"",
                              line);
                        fix(doctor,
                            "wait, for 10 minutes at most, or set PerSourcePenaltyExemptList " SSHD_WHERE);
                        return;
                }
}

/* With a user, the Match blocks for them apply. Some versions want all of the connection, whoever it is for.
 */
static bool read_settings(Doctor *doctor, long port) {
        SUBPROCESS(sshd, PATIENCE);
        char connection[512];

        snprintf(connection, sizeof connection, "user=%s,host=,addr=%s,laddr=,lport=%ld",
                 doctor->directory_hangs ? "" : strempty(doctor->user), strempty(doctor->address), port);
        int r = subprocess_run(&sshd, ARGUMENTS(SSHD, "-T", "-C", connection));
        json_decref(TAKE(doctor->sshd));
        if (r == 0) {
                doctor->sshd = json_from_settings(sshd.out);
                return true;
        }
        /* An sshd that starts on demand has no such folder until then. */
        found(doctor, strstr(sshd.err, "privilege separation") ? SEVERITY_WARNING : SEVERITY_FAULT,
              "\"sshd -T\" fails: %s", r < 0 ? strerror(-r) : sshd.err);
        fix(doctor, "correct that, so that sshd can start and its settings be checked");
        return false;
}

static bool learn_settings(Doctor *doctor) {
        if (!read_settings(doctor, USUAL_PORT) ||
            (first_port(doctor->sshd) != USUAL_PORT && !read_settings(doctor, first_port(doctor->sshd))))
                return false;

        if (word_is_valid(json_text(doctor->sshd, "pamservicename")))
                TEXT_COPY(json_text(doctor->sshd, "pamservicename"), doctor->sshd_service);
        return true;
}

void check_sshd(Doctor *doctor) {
        size_t before = json_array_size(doctor->findings);
        bool wanted = !doctor->service || asks_about_sshd(doctor);

        if (access(SSHD, F_OK) < 0 || (!wanted && !service_is_unfamiliar(doctor->service)))
                return;
        bool learnt = need_root(doctor) && learn_settings(doctor);
        if (wanted && doctor->service)
                doctor->service = doctor->sshd_service;

        /* An unfamiliar name may have been sshd's. */
        if (!wanted && !asks_about_sshd(doctor)) {
                json_array_remove(doctor->findings, before);
                return;
        }

        size_t faults = count_faults(doctor);
        if (geteuid() == 0)
                check_runs(doctor);
        if (!learnt)
                return;
        check_prompt(doctor, doctor->sshd);
        check_bars(doctor, doctor->sshd);
        check_sshd_access(doctor);
        check_penalties(doctor);
        if (count_faults(doctor) == faults)
                found(doctor, SEVERITY_OK, "it uses PAM, and has a password prompt");
}
