#include "authtok/doctor/doctor.h"
#include "authtok/subprocess.h"

#define SSHD "/usr/sbin/sshd"
#define WHERE "in /etc/ssh/sshd_config or sshd_config.d, where the first value wins, and reload sshd"

static const char *const access_lists[] = { "allowusers", "denyusers", "allowgroups", "denygroups" };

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

static void judge(Doctor *doctor, const json_t *settings) {
        const char *methods = json_text(settings, "authenticationmethods");
        bool on = is_on(settings, "passwordauthentication"),
             interactive = is_on(settings, "kbdinteractiveauthentication");
        size_t before = count_faults(doctor);

        if (!is_on(settings, "usepam")) {
                found(doctor, SEVERITY_FAULT, "sshd has UsePAM no, so it never asks authtok");
                fix(doctor, "set \"UsePAM yes\" " WHERE);
        }
        if (!on && !interactive) {
                found(doctor, SEVERITY_FAULT,
                      "sshd has both PasswordAuthentication and KbdInteractiveAuthentication off, so there is no prompt for a token");
                fix(doctor, "set one of them to yes " WHERE);
        } else if (!has_way_for_token(settings, methods)) {
                found(doctor, SEVERITY_FAULT,
                      "sshd's AuthenticationMethods (%s) has no prompt for a token, or needs a method that is off",
                      methods);
                fix(doctor, "add %s to it, and turn on all that it names, " WHERE,
                    on ? "password" : "keyboard-interactive");
        }
        FOREACH_ELEMENT(list, access_lists)
                if (doctor->user && json_object_get(settings, *list))
                        found(doctor, SEVERITY_WARNING, "sshd has %s set: see that it lets %s in", *list,
                              doctor->user);
        if (streq(strempty(doctor->user), "root") && !is_on(settings, "permitrootlogin")) {
                found(doctor, SEVERITY_FAULT, "sshd takes no password for root, and so no token");
                fix(doctor, "set \"PermitRootLogin yes\" " WHERE);
        }
        if (count_faults(doctor) == before)
                found(doctor, SEVERITY_OK, "it uses PAM, and has a password prompt");
}

void check_sshd(Doctor *doctor) {
        char connection[512];
        SUBPROCESS(sshd);

        if ((doctor->service && !streq(doctor->service, "sshd")) || access(SSHD, F_OK) < 0 ||
            !need_root(doctor))
                return;

        /* With a user, the Match blocks for them apply. */
        snprintf(connection, sizeof connection, "user=%s,host=,addr=%s,laddr=,lport=22",
                 strempty(doctor->user), strempty(doctor->address));
        if (subprocess_run(&sshd, doctor->user ? ARGUMENTS(SSHD, "-T", "-C", connection)
                                               : ARGUMENTS(SSHD, "-T")) != 0) {
                /* An sshd that starts on demand has no such folder until then. */
                found(doctor, strstr(sshd.err, "privilege separation") ? SEVERITY_WARNING : SEVERITY_FAULT,
                      "\"sshd -T\" fails: %s", sshd.err);
                fix(doctor, "correct that, so that sshd can start and its settings be checked");
                return;
        }

        json_auto_t *settings = json_from_settings(sshd.out);
        judge(doctor, settings);
}
