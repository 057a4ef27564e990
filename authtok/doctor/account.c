/* What keeps an account out, however good its token is. */

#include <time.h>

#include "authtok/doctor/doctor.h"
#include "authtok/pam/faillock.h"
#include "authtok/pam/services.h"
#include "common/host/subprocess.h"
#include "common/util/duration.h"

#define OWN_MODULE "pam_authtok.so"
/* These only judge, so the real ones are asked. What other modules would say is not known. */
#define CONDITIONS                                                                        \
        "pam_access.so pam_listfile.so pam_localuser.so pam_nologin.so pam_securetty.so " \
        "pam_shells.so pam_succeed_if.so pam_usertype.so"
#define ACCOUNT_MODULES "pam_ldap.so pam_sss.so pam_time.so pam_unix.so pam_winbind.so"
#define SOME_ADDRESS "127.0.0.1"

typedef struct Play {
        PamQuestion question;
        Stack stack;
        PamAnswer answers[STACK_MAX]; /* Those of the lines that were asked. */
} Play;

static const char *assumed_result(const Play *play, const StackLine *line) {
        if (streq(play->question.type, "auth"))
                return stack_line_passes(&play->stack, line, OWN_MODULE) ? "success" : "auth_err";
        return streq(line->module, "pam_deny.so") ? "auth_err" : "success";
}

static const char *result_of(const StackLine *line, void *userdata) {
        Play *play = userdata;
        PamAnswer *answer = &play->answers[line - play->stack.lines];
        bool is_auth = streq(play->question.type, "auth");

        /* Some conditions are about whoever runs su, who is not known. */
        if (strstr(line->arguments, "use_uid") || strstr(line->arguments, "ruser"))
                return assumed_result(play, line);
        if (is_auth && streq(line->module, "pam_faillock.so") && !line->counts_failure)
                *answer = faillock_ask(&play->question, line);
        else if (words_contain(CONDITIONS, line->module) ||
                 (!is_auth && words_contain(ACCOUNT_MODULES, line->module)))
                *answer = pam_ask(&play->question, line->module, line->arguments);
        return isempty(answer->result) ? assumed_result(play, line) : answer->result;
}

static void tell_of_aging(Doctor *doctor) {
        if (aging_on(&doctor->account.age, time(NULL) * SECOND / DAY) == AGING_BARS_LOGIN) {
                found(doctor, SEVERITY_FAULT,
                      "the Unix password of %s has aged and cannot be changed, so pam_unix refuses every login, by SSH key too",
                      doctor->user);
                fix_by_command(doctor, "chage --lastday -1 --maxdays -1 NAME");
                return;
        }
        found(doctor, SEVERITY_FAULT,
              "%s must change their Unix password first, which takes the old one and a terminal",
              doctor->user);
        fix(doctor, "have them log in on a terminal, or run: chage --lastday $(date +%%F) NAME");
}

static void advise(Doctor *doctor, const StackLine *line, const PamAnswer *answer) {
        if (!isempty(doctor->caller) && streq(line->module, "pam_unix.so") &&
            !streq(answer->result, "acct_expired"))
                fix(doctor,
                    "%s cannot read shadow. Give /etc/pam.d/%s these lines alone:\n"
                    "auth required " OWN_MODULE "\naccount required " OWN_MODULE,
                    doctor->caller, doctor->service);
        else if (streq(answer->result, PAM_RESULT_HANGS) || streq(answer->result, "authinfo_unavail"))
                fix(doctor, "check the directory or the service that this module asks");
        else if (streq(line->module, "pam_faillock.so"))
                fix(doctor, "run \"authtok user unlock NAME\" as root. To let tokens in while an account is "
                            "locked, put " OWN_MODULE " above that line");
        else if (streq(answer->result, "acct_expired"))
                fix_by_command(doctor, "chage --expiredate -1 NAME");
        else if (streq(line->module, "pam_nologin.so"))
                fix_by_command(doctor, "rm -f /etc/nologin /run/nologin");
        else
                fix(doctor, "change that line, or the settings that %.*s(8) describes%s",
                    (int) strcspn(line->module, "."), line->module,
                    asks_about_sshd(doctor) && !doctor->address ? ". It was asked about " SOME_ADDRESS
                                                                  ": give the client's address with --from"
                                                                : "");
}

static void play_stack(Doctor *doctor, const char *type) {
        _cleanup_(freep) Play *play = calloc(1, sizeof *play);
        bool is_sshd = asks_about_sshd(doctor);

        if (!play) {
                found(doctor, SEVERITY_FAULT, "out of memory");
                return;
        }
        play->question = (PamQuestion){ type,
                                        doctor->service,
                                        doctor->user,
                                        doctor->address
                                                ?: is_sshd ? SOME_ADDRESS
                                                           : NULL,
                                        is_sshd                           ? "ssh"
                                        : streq(doctor->service, "login") ? "tty1"
                                                                          : NULL,
                                        doctor->locker ? doctor->user : doctor->caller };
        stack_read(doctor->service, type, &play->stack);

        /* A line that was not asked is a flaw of the stack, which is told elsewhere. */
        const StackLine *line = stack_play(&play->stack, result_of, play);
        const PamAnswer *answer = line ? &play->answers[line - play->stack.lines] : NULL;
        if (!answer || isempty(answer->result))
                return;

        if (streq(line->module, "pam_unix.so") &&
            (streq(answer->result, "new_authtok_reqd") || streq(answer->result, "authtok_expired"))) {
                tell_of_aging(doctor);
                return;
        }
        found(doctor, SEVERITY_FAULT, "%s (%s:%d) %s %s, whatever the token (%s)%s%s", line->module,
              line->file, line->number, streq(line->module, "pam_faillock.so") ? "has locked" : "refuses",
              doctor->user, answer->result, isempty(answer->message) ? "" : ": ", answer->message);
        advise(doctor, line, answer);
}

static void check_shell(Doctor *doctor) {
        const char *shell = doctor->account.shell;

        if (isempty(shell) || (!asks_about_sshd(doctor) && !words_contain("login su su-l", doctor->service)))
                return;
        /* sshd serves that itself, and runs no shell. */
        bool runs_shell = !asks_about_sshd(doctor) ||
                          !startswith(json_text(doctor->sshd, "forcecommand"), "internal-sftp");
        if (runs_shell && (streq(basename(shell), "nologin") || streq(basename(shell), "false")))
                found(doctor, SEVERITY_FAULT, "%s has %s for a shell", doctor->user, shell);
        else if (access(shell, X_OK) < 0)
                found(doctor, SEVERITY_FAULT, "%s has %s for a shell, which cannot be run", doctor->user,
                      shell);
        else
                return;
        fix_by_command(doctor, "usermod --shell /bin/bash NAME");
}

static void check_sudoers(Doctor *doctor) {
        SUBPROCESS(sudo, PATIENCE);

        if (!words_contain("sudo sudo-i", doctor->service))
                return;
        (void) subprocess_run(&sudo, ARGUMENTS("env", "LC_ALL=C", "sudo", "-n", "-l", "-U", doctor->user));
        if (strstr(sudo.out, "is not allowed to run sudo") ||
            strstr(sudo.err, "is not allowed to run sudo")) {
                found(doctor, SEVERITY_FAULT, "sudoers lets %s run nothing, and a token only authenticates",
                      doctor->user);
                fix(doctor, "add them to the group sudo or wheel, or give them a rule with visudo");
        }
}

void check_account(Doctor *doctor) {
        if (!doctor->user || !doctor->account.exists)
                return;
        check_shell(doctor);
        if (!need_root(doctor))
                return;

        play_stack(doctor, "auth");
        /* Lockers skip that stage, or ignore what it says. */
        if (!doctor->locker)
                play_stack(doctor, "account");
        check_sudoers(doctor);
}
