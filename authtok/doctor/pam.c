#include "authtok/doctor/doctor.h"
#include "authtok/doctor/pam-stack.h"
#include "build-config.h"
#include "common/words.h"

#define MODULE "pam_authtok.so"
#define AUTH_LINE "auth [success=N authinfo_unavail=die conv_err=die default=ignore] " MODULE
#define JUMP_RULE "N one more than its jump, or \"done\" if it is \"sufficient\""
#define LATER_LINE "%s [success=ok ignore=ignore module_unknown=ignore default=bad] " MODULE

#define LOGINS "sshd login gdm-password lightdm sddm"
#define ELEVATIONS "su su-l sudo sudo-i"
#define LOCKERS "i3lock swaylock xscreensaver xsecurelock hyprlock gtklock kde physlock vlock"

typedef enum Flaw {
        FLAW_NONE,
        FLAW_NO_AUTH,
        FLAW_NO_ACCOUNT,
        FLAW_NO_SESSION,
        FLAW_NO_LOGIND,
        N_FLAWS
} Flaw;

/* Services mostly share their stacks, so a flaw is told once for all that have it. */
typedef struct Survey {
        char services[N_FLAWS][512];
        char obstacles[1024];
} Survey;

bool service_is_locker(const char *service) {
        return words_contain(LOCKERS, service);
}

static void tell_of_obstacle(Doctor *doctor, const char *service, const StackLine *own,
                             const StackLine *obstacle) {
        if (obstacle->missing || (obstacle == own && own->needs_answer)) {
                found(doctor, SEVERITY_FAULT, "%s takes no token: %s (%s:%d) %s", service, obstacle->module,
                      obstacle->file, obstacle->number,
                      obstacle->missing ? "is not there" : "has use_first_pass, and nothing before it asks");
                fix(doctor, obstacle->missing ? "install the module, or correct that line"
                                              : "take use_first_pass away");
                return;
        }
        /* Where the module is required and not enough, somebody meant there to be two factors. */
        if (obstacle > own && own->on_success == ACTION_OK && own->on_failure <= ACTION_BAD &&
            !streq(obstacle->module, "pam_deny.so")) {
                found(doctor, SEVERITY_WARNING, "%s asks for a password as well as a token (%s:%d)", service,
                      obstacle->file, obstacle->number);
                return;
        }
        found(doctor, SEVERITY_FAULT, MODULE " is misplaced for %s: a good token ends at %s (%s:%d)", service,
              obstacle->module, obstacle->file, obstacle->number);
        fix(doctor, "move %s:%d to just above pam_unix, with " JUMP_RULE ":\n" AUTH_LINE, own->file,
            own->number);
}

static bool has(const char *service, const char *type, const char *module) {
        Stack stack;

        stack_read(service, type, &stack);
        return stack_find(&stack, module);
}

static void survey_service(Doctor *doctor, const char *service, Survey *survey) {
        bool is_login = words_contain(LOGINS, service),
             has_stages = is_login || words_contain(ELEVATIONS, service);
        bool flaws[N_FLAWS] = {};
        Stack auth;

        stack_read(service, "auth", &auth);
        const StackLine *own = stack_find(&auth, MODULE),
                        *obstacle = own ? stack_obstacle(&auth, MODULE) : NULL;
        if (obstacle) {
                char place[WORD_MAX + 1];

                snprintf(place, sizeof place, "%s:%d", basename(obstacle->file), obstacle->number);
                if (!words_contain(survey->obstacles, place))
                        tell_of_obstacle(doctor, service, own, obstacle);
                WORDS_ADD(survey->obstacles, place);
        }

        flaws[FLAW_NO_AUTH] = !own;
        flaws[FLAW_NO_ACCOUNT] = own && has_stages && !has(service, "account", MODULE);
        flaws[FLAW_NO_SESSION] = own && is_login && !has(service, "session", MODULE);
        flaws[FLAW_NO_LOGIND] = own && is_login && !has(service, "session", "pam_systemd.so");
        flaws[FLAW_NONE] = !obstacle && !memchr(flaws, true, sizeof flaws);
        for (size_t flaw = 0; flaw < N_FLAWS; flaw++)
                if (flaws[flaw])
                        WORDS_ADD(survey->services[flaw], service);
}

static void tell_of_flaws(Doctor *doctor, const Survey *survey) {
        const char(*services)[512] = survey->services;

        if (!isempty(services[FLAW_NO_AUTH])) {
                found(doctor, SEVERITY_FAULT, MODULE " is missing from the auth stack of: %s",
                      services[FLAW_NO_AUTH]);
                fix(doctor,
                    "run \"%s\". In a stack that is edited by hand, put this just above pam_unix, with " JUMP_RULE
                    ":\n" AUTH_LINE,
                    access("/etc/authselect", F_OK) == 0 ? "authselect select authtok"
                                                         : "pam-auth-update --enable authtok");
        }
        if (!isempty(services[FLAW_NO_ACCOUNT])) {
                found(doctor, SEVERITY_FAULT,
                      MODULE " is missing from the account stack, so refresh tokens cannot rotate at: %s",
                      services[FLAW_NO_ACCOUNT]);
                fix(doctor, "add this after pam_unix:\n" LATER_LINE, "account");
        }
        if (!isempty(services[FLAW_NO_SESSION])) {
                found(doctor, SEVERITY_FAULT,
                      MODULE " is missing from the session stack, so revoking closes no login of: %s",
                      services[FLAW_NO_SESSION]);
                fix(doctor, "add this:\n" LATER_LINE, "session");
        }
        if (!isempty(services[FLAW_NO_LOGIND])) {
                found(doctor, SEVERITY_FAULT,
                      "pam_systemd.so is missing from the session stack, so revoking closes no login of: %s",
                      services[FLAW_NO_LOGIND]);
                fix(doctor,
                    "install libpam-systemd or systemd-pam, or add this:\nsession optional pam_systemd.so");
        }
        if (!isempty(services[FLAW_NONE]))
                found(doctor, SEVERITY_OK, "tokens are taken by: %s", services[FLAW_NONE]);
}

void check_pam(Doctor *doctor) {
        Survey survey = {};

        if (access(PAM_DIR "/" MODULE, F_OK) < 0) {
                found(doctor, SEVERITY_FAULT, PAM_DIR "/" MODULE " is missing");
                fix(doctor, "install the package authtok");
        }
        if (doctor->service && !pam_service_exists(doctor->service))
                found(doctor, SEVERITY_WARNING,
                      "there is no PAM service %s, so it would get the stack of \"other\"", doctor->service);
        FOREACH_WORD(service, doctor->service ?: LOGINS " " ELEVATIONS " polkit-1 " LOCKERS)
                if (doctor->service || pam_service_exists(service.text))
                        survey_service(doctor, service.text, &survey);
        tell_of_flaws(doctor, &survey);
}
