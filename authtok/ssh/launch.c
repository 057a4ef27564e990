#include "authtok/ssh/launch.h"

#include <errno.h>
#include <stdio.h>

#include "authtok/ssh/helper.h"
#include "common/util/words.h"

#define PROMPTING METHOD_INTERACTIVE " " METHOD_PASSWORD
#define METHOD_KEYWORDS \
        "PasswordAuthentication KbdInteractiveAuthentication ChallengeResponseAuthentication PreferredAuthentications"

typedef struct Methods {
        char preferred[512];
        bool password, interactive;
        char unattended[sizeof PROMPTING]; /* Those whose prompts are not to be put to a person. */
} Methods;

static Status become_ssh(const char *const *head, char *const *arguments) {
        _cleanup_(freep) char **argv = arguments_join(head, arguments);

        if (argv)
                execvp(head[0], argv);
        return fail(STATUS_REFUSED, "cannot run ssh: %s", strerror(errno));
}

static const char *preferred_by(const Destination *destination) {
        const char *methods = destination_setting(destination, "preferredauthentications");

        return isempty(methods) ? "gssapi-with-mic hostbased publickey " PROMPTING : methods;
}

static bool enables(const Destination *destination, const char *method) {
        return streq(destination_setting(destination, streq(method, METHOD_PASSWORD)
                                                              ? "passwordauthentication"
                                                              : "kbdinteractiveauthentication"),
                     "yes");
}

static void add_methods(Methods *methods, const Destination *destination, bool prompting) {
        FOREACH_WORD(method, preferred_by(destination))
                if (words_contain(PROMPTING, method.text) == prompting)
                        WORDS_ADD(methods->preferred, method.text);
}

/* A program with nobody at the keyboard, such as Ansible, turns the prompting methods off on the command
 * line. The token needs nobody, so they are turned on again for it alone. What ssh_config turns off stays
 * off. */
static Status choose_methods(char *const *arguments, const Destination *destination, Methods *ret) {
        DESTINATION(configured);

        TRY(destination_resolve_without(METHOD_KEYWORDS, arguments, &configured));
        *ret = (Methods){
                .password = enables(destination, METHOD_PASSWORD) || enables(&configured, METHOD_PASSWORD),
                .interactive =
                        enables(destination, METHOD_INTERACTIVE) || enables(&configured, METHOD_INTERACTIVE),
        };

        /* Keys come first. Then an ssh that gets in after it sent the token has got in with the token. */
        add_methods(ret, destination, false);
        add_methods(ret, destination, true);
        if (configured.name && !words_contain(ret->preferred, METHOD_PASSWORD) &&
            !words_contain(ret->preferred, METHOD_INTERACTIVE))
                add_methods(ret, &configured, true);
        for (char *space; (space = strchr(ret->preferred, ' '));)
                *space = ',';

        FOREACH_WORD(method, PROMPTING)
                if (!enables(destination, method.text) ||
                    !words_contain(preferred_by(destination), method.text) ||
                    streq(destination_setting(destination, "numberofpasswordprompts"), "0"))
                        WORDS_ADD(ret->unattended, method.text);
        return STATUS_DONE;
}

Status ssh_launch(char *const *arguments, const Destination *destination) {
        _cleanup_(freep) char *local_command = NULL;
        Methods methods;
        char preferred[sizeof "-oPreferredAuthentications=" + sizeof methods.preferred];

        if (!destination)
                return become_ssh((const char *[]){ "ssh", NULL }, arguments);

        bool runs_own = streq(destination_setting(destination, "permitlocalcommand"), "yes");
        if (asprintf(&local_command, "-oLocalCommand=" SSH_IS_IN " %s",
                     runs_own ? destination_setting(destination, "localcommand") : "") < 0) {
                local_command = NULL;
                return fail(STATUS_REFUSED, "out of memory");
        }
        TRY(choose_methods(arguments, destination, &methods));
        TRY(ssh_helper_prepare(destination, methods.unattended));
        snprintf(preferred, sizeof preferred, "-oPreferredAuthentications=%s", methods.preferred);

        const char *password =
                methods.password ? "-oPasswordAuthentication=yes" : "-oPasswordAuthentication=no";
        const char *interactive = methods.interactive ? "-oKbdInteractiveAuthentication=yes"
                                                      : "-oKbdInteractiveAuthentication=no";

        /* For ssh the first value of an option wins. BatchMode would turn passwords off, so the helper keeps
         * it. */
        return become_ssh((const char *[]){ "ssh", "-oPermitLocalCommand=yes", local_command, preferred,
                                            password, interactive, "-oNumberOfPasswordPrompts=1",
                                            "-oBatchMode=no", NULL },
                          arguments);
}
