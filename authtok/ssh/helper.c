#include "authtok/ssh/helper.h"

#include <errno.h>
#include <stdio.h>
#include <strings.h>

#include "authtok/ssh/relay-prompt.h"
#include "authtok/ssh/saved-token.h"
#include "common/host/process.h"
#include "common/util/words.h"

/* A JSON object: "ssh", "destination", "user", "batch", "unattended", and what the user had in each of the
 * variables below. */
#define CONTEXT_VARIABLE "AUTHTOK_SSH"

static const char *const replaced[] = { "SHELL", "SSH_ASKPASS", "SSH_ASKPASS_REQUIRE" };

Status ssh_helper_prepare(const Destination *destination, const char *unattended) {
        _cleanup_(freep) char *self = realpath("/proc/self/exe", NULL);
        char ssh[PROCESS_NAME_SIZE];

        if (!self || !process_name(getpid(), ssh))
                return fail(STATUS_REFUSED, "cannot find this process in /proc");

        json_auto_t *context = json_pack("{ss ss ss sb ss}", "ssh", ssh, "destination", destination->name,
                                         "user", destination_setting(destination, "user"), "batch",
                                         streq(destination_setting(destination, "batchmode"), "yes"),
                                         "unattended", unattended);
        FOREACH_ELEMENT(name, replaced)
                json_object_set_new(context, *name, json_string(getenv(*name)));

        _cleanup_(json_text_freep) char *text = json_dumps(context, JSON_COMPACT);
        if (!text || setenv(CONTEXT_VARIABLE, text, true) < 0 || setenv("SHELL", self, true) < 0 ||
            setenv("SSH_ASKPASS", self, true) < 0 || setenv("SSH_ASKPASS_REQUIRE", "force", true) < 0)
                return fail(STATUS_REFUSED, "the destination is not UTF-8, or memory has run out");
        return STATUS_DONE;
}

bool ssh_helper_is_wanted(void) {
        return getenv(CONTEXT_VARIABLE);
}

static void restore_environment(const json_t *context) {
        unsetenv(CONTEXT_VARIABLE);
        FOREACH_ELEMENT(name, replaced)
                if (json_object_get(context, *name))
                        setenv(*name, json_text(context, *name), true);
                else
                        unsetenv(*name);
}

static bool is_called_by_our_ssh(const json_t *context) {
        return getppid() == process_id(json_text(context, "ssh")) &&
               process_is_alive(json_text(context, "ssh"));
}

static Status run_as_shell(const json_t *context, const char *command) {
        const char *own = getenv("SHELL"), *shell = isempty(own) ? "/bin/sh" : own;

        if (startswith(command, SSH_IS_IN)) {
                if (is_called_by_our_ssh(context))
                        (void) saved_token_confirm(json_text(context, "destination"),
                                                   json_text(context, "ssh"));
                command += strlen(SSH_IS_IN);
                command += strspn(command, " ");
                if (isempty(command))
                        return STATUS_DONE;
        }
        execl(shell, shell, "-c", command, NULL);
        return fail(STATUS_REFUSED, "cannot run %s: %s", shell, strerror(errno));
}

/* The method whose password prompt this is, or NULL. ssh starts such a prompt with the user's name, which it
 * does with no question of its own. What follows under keyboard-interactive is the server's. */
static const char *method_asking(const char *prompt, const char *user) {
        bool interactive = prompt[0] == '(';

        if (!startswith(prompt + interactive, user) || prompt[interactive + strlen(user)] != '@')
                return NULL;
        if (!interactive)
                return streq(strempty(strrchr(prompt, '\'')), "'s password: ") ? METHOD_PASSWORD : NULL;

        const char *line = strrchr(prompt, '\n') ?: strchr(prompt + strlen(user), ' ');
        return line && (strncasecmp(line + 1, "password:", strlen("password:")) == 0 ||
                        strncasecmp(line + 1, "password for ", strlen("password for ")) == 0)
                       ? METHOD_INTERACTIVE
                       : NULL;
}

static bool is_for_a_person(const json_t *context, const char *prompt, const char *method) {
        /* ssh starts every prompt of keyboard-interactive with "(user@host)". */
        const char *asking = prompt[0] == '(' ? METHOD_INTERACTIVE : method;

        return !json_is_true(json_object_get(context, "batch")) &&
               !(asking && words_contain(json_text(context, "unattended"), asking));
}

static Status run_as_askpass(const json_t *context, const char *prompt) {
        const char *destination = json_text(context, "destination"), *ssh = json_text(context, "ssh");
        const char *method = method_asking(prompt, json_text(context, "user"));
        SECRET(answer);

        /* A file that is damaged or cannot be written is complained of, and keeps nobody from answering. */
        if (is_called_by_our_ssh(context) && method &&
            saved_token_answer(destination, ssh, method, &answer) == STATUS_DONE && !isempty(answer.text)) {
                puts(answer.text);
                return STATUS_DONE;
        }

        if (!process_is_alive(ssh))
                return STATUS_REFUSED;
        (void) saved_token_doubt(destination, ssh);
        return is_for_a_person(context, prompt, method) ? relay_prompt(prompt) : STATUS_REFUSED;
}

Status ssh_helper_run(int argc, char **argv) {
        json_auto_t *context = json_loads(strempty(getenv(CONTEXT_VARIABLE)), 0, NULL);

        if (!json_is_object(context) || !(argc == 2 || (argc == 3 && streq(argv[1], "-c"))))
                return fail(STATUS_USAGE, CONTEXT_VARIABLE " is for \"authtok ssh\" to set: unset it");

        restore_environment(context);
        return argc == 2 ? run_as_askpass(context, argv[1]) : run_as_shell(context, argv[2]);
}
