#include "authtok/doctor/doctor.h"
#include "authtok/subprocess.h"

#define SSHD "/usr/sbin/sshd"
#define WHERE "in /etc/ssh/sshd_config or sshd_config.d, where the first value wins, and reload sshd"

static bool is_on(const json_t *settings, const char *keyword) {
        return streq(json_text(settings, keyword), "yes");
}

static void judge(Doctor *doctor, const json_t *settings) {
        const char *methods = json_text(settings, "authenticationmethods");
        bool any = streq(methods, "any"), on = is_on(settings, "passwordauthentication"),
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
        } else if (!any && !(on && strstr(methods, "password")) &&
                   !(interactive && strstr(methods, "keyboard-interactive"))) {
                found(doctor, SEVERITY_FAULT, "sshd's AuthenticationMethods (%s) has no prompt for a token",
                      methods);
                fix(doctor, "add %s to it " WHERE, on ? "password" : "keyboard-interactive");
        }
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
        snprintf(connection, sizeof connection, "user=%s,host=,addr=%s", strempty(doctor->user),
                 strempty(doctor->address));
        if (subprocess_run(&sshd, doctor->user ? ARGUMENTS(SSHD, "-T", "-C", connection)
                                               : ARGUMENTS(SSHD, "-T")) != 0) {
                found(doctor, SEVERITY_WARNING, "\"sshd -T\" fails, so its settings are not checked: %s",
                      sshd.err);
                return;
        }

        json_auto_t *settings = json_from_settings(sshd.out);
        judge(doctor, settings);
}
