#include "authtok/ssh/launch.h"

#include <errno.h>
#include <stdio.h>

#include "authtok/ssh/helper.h"
#include "common/words.h"

#define PROMPTING_METHODS "keyboard-interactive password"

static Status become_ssh(const char *const *head, char *const *arguments) {
        _cleanup_(freep) char **argv = arguments_join(head, arguments);

        if (argv)
                execvp(head[0], argv);
        return fail(STATUS_REFUSED, "cannot run ssh: %s", strerror(errno));
}

/* Keys come first. Then an ssh that gets in after it sent the token has got in with the token. */
static void order_methods(const Destination *destination, char *buffer, size_t size) {
        const char *methods = destination_setting(destination, "preferredauthentications");

        if (isempty(methods))
                methods = "gssapi-with-mic hostbased publickey " PROMPTING_METHODS;
        buffer[0] = 0;
        FOREACH_WORD(method, methods)
                if (!words_contain(PROMPTING_METHODS, method.text))
                        words_add(buffer, size, method.text);
        words_add_all(buffer, size, methods);
        for (char *space; (space = strchr(buffer, ' '));)
                *space = ',';
}

Status ssh_launch(char *const *arguments, const Destination *destination) {
        char methods[512] = "-oPreferredAuthentications=";
        _cleanup_(freep) char *local_command = NULL;

        if (!destination)
                return become_ssh((const char *[]){ "ssh", NULL }, arguments);

        bool runs_own = streq(destination_setting(destination, "permitlocalcommand"), "yes");
        if (asprintf(&local_command, "-oLocalCommand=" SSH_IS_IN " %s",
                     runs_own ? destination_setting(destination, "localcommand") : "") < 0) {
                local_command = NULL;
                return fail(STATUS_REFUSED, "out of memory");
        }
        order_methods(destination, methods + strlen(methods), sizeof methods - strlen(methods));
        TRY(ssh_helper_prepare(destination));

        /* For ssh the first value of an option wins. BatchMode would turn passwords off, so the helper keeps
         * it. */
        return become_ssh((const char *[]){ "ssh", "-oPermitLocalCommand=yes", local_command, methods,
                                            "-oNumberOfPasswordPrompts=1", "-oBatchMode=no", NULL },
                          arguments);
}
