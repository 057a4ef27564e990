#include "authtok/doctor/doctor.h"
#include "authtok/pam/ask.h"
#include "authtok/pam/services.h"
#include "build-config.h"
#include "common/host/pam-stack.h"
#include "common/util/words.h"

#define MODULE "pam_authtok.so"
#define AUTH_LINE "auth [success=N authinfo_unavail=die conv_err=die default=ignore] " MODULE
#define JUMP_RULE "N one more than its jump, or \"done\" if it is \"sufficient\""
#define LATER_LINE "%s [success=ok ignore=ignore module_unknown=ignore default=bad] " MODULE

typedef enum Flaw {
        FLAW_NONE,
        FLAW_NO_AUTH,
        FLAW_NO_ACCOUNT,
        FLAW_NO_SESSION,
        FLAW_NO_LOGIND,
        FLAW_NO_LOGINUID,
        N_FLAWS
} Flaw;

/* Services mostly share their stacks, so a flaw is told once for all that have it. */
typedef struct Survey {
        char services[N_FLAWS][512];
        char obstacles[1024];
} Survey;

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

static bool is_news(Survey *survey, const StackLine *line) {
        char place[WORD_MAX + 1];

        snprintf(place, sizeof place, "%s:%d", basename(line->file), line->number);
        bool told = words_contain(survey->obstacles, place);
        WORDS_ADD(survey->obstacles, place);
        return !told;
}

/* Returns false if a login cannot get through that stage, because a module is not there. */
static bool check_stage(Doctor *doctor, const char *service, const char *type, Survey *survey) {
        Stack stack;

        stack_read(service, type, &stack);
        for (const StackLine *line = stack.lines; line < stack.lines + stack.count; line++)
                if (line->missing && line->on_failure <= ACTION_BAD) {
                        if (is_news(survey, line))
                                tell_of_obstacle(doctor, service, NULL, line);
                        return false;
                }
        return true;
}

static bool check_socket_option(Doctor *doctor, const char *service, const StackLine *own, Survey *survey) {
        const char *option = strstr(own->arguments, "socket=");
        char path[256];

        if (!option || sscanf(option, "socket=%255s", path) != 1 || access(path, F_OK) == 0)
                return true;
        if (is_news(survey, own)) {
                found(doctor, SEVERITY_FAULT, "%s takes no token: there is no socket %s (%s:%d)", service,
                      path, own->file, own->number);
                fix(doctor, "take the option socket= away");
        }
        return false;
}

static void survey_service(Doctor *doctor, const char *service, Survey *survey) {
        bool is_login = words_contain(LOGIN_SERVICES, service) || streq(service, doctor->sshd_service),
             has_stages = is_login || words_contain(ELEVATION_SERVICES, service);
        bool flaws[N_FLAWS] = {};
        Stack auth;

        stack_read(service, "auth", &auth);
        const StackLine *own = stack_find(&auth, MODULE),
                        *obstacle = own ? stack_obstacle(&auth, MODULE) : NULL;
        if (obstacle && is_news(survey, obstacle))
                tell_of_obstacle(doctor, service, own, obstacle);
        bool passable = own && !obstacle && check_socket_option(doctor, service, own, survey) &&
                        (!has_stages || (check_stage(doctor, service, "account", survey) &&
                                         check_stage(doctor, service, "session", survey)));

        flaws[FLAW_NO_AUTH] = !own;
        flaws[FLAW_NO_ACCOUNT] = own && has_stages && !has(service, "account", MODULE);
        flaws[FLAW_NO_SESSION] = own && is_login && !has(service, "session", MODULE);
        flaws[FLAW_NO_LOGIND] = own && is_login && !has(service, "session", "pam_systemd.so");
        flaws[FLAW_NONE] = passable && !memchr(flaws, true, sizeof flaws);
        flaws[FLAW_NO_LOGINUID] = own && is_login && !has(service, "session", "pam_loginuid.so");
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
                      "pam_systemd.so is missing from the session stack, so revoking may leave logins open at: %s",
                      services[FLAW_NO_LOGIND]);
                fix(doctor,
                    "install libpam-systemd or systemd-pam, or add this:\nsession optional pam_systemd.so");
        }
        if (!isempty(services[FLAW_NO_LOGINUID])) {
                found(doctor, SEVERITY_WARNING,
                      "pam_loginuid.so is missing from the session stack, so revoking misses the panes of tmux, and whatever else leaves the login's control group, at: %s",
                      services[FLAW_NO_LOGINUID]);
                fix(doctor, "add this above pam_systemd:\nsession required pam_loginuid.so");
        }
        if (!isempty(services[FLAW_NONE]))
                found(doctor, SEVERITY_OK, "tokens are taken by: %s", services[FLAW_NONE]);
}

void check_pam(Doctor *doctor) {
        Survey survey = {};

        if (access(PAM_DIR "/" MODULE, F_OK) < 0) {
                found(doctor, SEVERITY_FAULT, PAM_DIR "/" MODULE " is missing");
                fix(doctor, "install the package authtok");
        } else if (streq(pam_ask(&(PamQuestion){ "account", "other", "root" }, MODULE, "").result,
                         "module_unknown")) {
                found(doctor, SEVERITY_FAULT, "libpam cannot load " PAM_DIR "/" MODULE);
                fix(doctor, "install the package authtok again. The journal has libpam's reason");
        }
        if (doctor->service && !pam_service_exists(doctor->service))
                found(doctor, SEVERITY_WARNING,
                      "there is no PAM service %s, so it would get the stack of \"other\"", doctor->service);
        FOREACH_WORD(word,
                     doctor->service ?: LOGIN_SERVICES " " ELEVATION_SERVICES " polkit-1 " LOCKER_SERVICES) {
                const char *service = streq(word.text, "sshd") ? doctor->sshd_service : word.text;

                if (doctor->service || pam_service_exists(service) || !streq(service, word.text))
                        survey_service(doctor, service, &survey);
        }
        tell_of_flaws(doctor, &survey);
}
