/* A program that uses PAM, driven by a test. Usage: pam-host CONFDIR SERVICE USER
 *
 * Each line of input is a JSON object: {"call": "authenticate", "answers": ["..."]}. Each line of output
 * tells what came of it: the result, the prompts, the log, and what a module must leave as it found it. */

#include <dirent.h>
#include <jansson.h>
#include <pwd.h>
#include <security/pam_appl.h>
#include <security/pam_ext.h>
#include <signal.h>
#include <stdio.h>

#include "common/util/macros.h"

static json_t *answers, *prompts, *log_lines;

/* Takes the place of libpam's, so that nothing reaches the machine's log. */
void pam_syslog(const pam_handle_t *pamh, int priority, const char *fmt, ...) {
        char line[1024];
        va_list arguments;

        va_start(arguments, fmt);
        vsnprintf(line, sizeof line, fmt, arguments);
        va_end(arguments);
        json_array_append_new(log_lines, json_string(line));
}

/* Out of answers, it acts as a user who cancels. It types nothing where it would be seen. */
static int converse(int count, const struct pam_message **messages, struct pam_response **ret, void *data) {
        const char *answer = json_string_value(json_array_get(answers, json_array_size(prompts)));

        for (int i = 0; i < count; i++)
                json_array_append_new(prompts, json_string(messages[i]->msg));
        if (count == 1 && messages[0]->msg_style == PAM_TEXT_INFO)
                return PAM_SUCCESS;
        if (count != 1 || !answer || (messages[0]->msg_style != PAM_PROMPT_ECHO_OFF && !isempty(answer)) ||
            !(*ret = calloc(1, sizeof **ret)))
                return PAM_CONV_ERR;
        (*ret)->resp = strdup(answer);
        return PAM_SUCCESS;
}

static json_t *list_folder(const char *path) {
        json_t *names = json_array();
        DIR *folder = opendir(path);

        if (!folder)
                abort();
        for (const struct dirent *entry; (entry = readdir(folder));)
                json_array_append_new(names, json_string(entry->d_name));
        closedir(folder);
        return names;
}

static json_t *describe_process(void) {
        json_t *signals = json_array();
        struct sigaction action;
        sigset_t blocked;

        sigprocmask(SIG_BLOCK, NULL, &blocked);
        for (int number = 1; number < NSIG; number++)
                if (sigaction(number, NULL, &action) == 0)
                        json_array_append_new(signals, json_pack("[iIb]", number,
                                                                 (json_int_t) (intptr_t) action.sa_handler,
                                                                 sigismember(&blocked, number)));
        return json_pack("{so so so}", "descriptors", list_folder("/proc/self/fd"), "threads",
                         list_folder("/proc/self/task"), "signals", signals);
}

static int perform(pam_handle_t *pamh, const char *name, const char *value) {
        static const struct {
                const char *name;
                int (*call)(pam_handle_t *pamh, int flags);
        } stages[] = {
                { "authenticate", pam_authenticate },   { "setcred", pam_setcred },
                { "account", pam_acct_mgmt },           { "open_session", pam_open_session },
                { "close_session", pam_close_session },
        };

        FOREACH_ELEMENT(stage, stages)
                if (streq(name, stage->name))
                        return stage->call(pamh, 0);
        if (streq(name, "rhost"))
                return pam_set_item(pamh, PAM_RHOST, value);
        if (streq(name, "putenv"))
                return pam_putenv(pamh, value);
        abort();
}

static void serve(pam_handle_t *pamh, const char *line) {
        json_auto_t *request = json_loads(line, 0, NULL), *before = describe_process();

        answers = json_object_get(request, "answers");
        int result = perform(pamh, strempty(json_string_value(json_object_get(request, "call"))),
                             json_string_value(json_object_get(request, "value")));
        json_auto_t *report = json_pack("{si sO sO ss? sO so}", "result", result, "prompts", prompts, "log",
                                        log_lines, "session_id", pam_getenv(pamh, "AUTHTOK_SESSION"),
                                        "before", before, "after", describe_process());

        json_dumpf(report, stdout, 0);
        putchar('\n');
        fflush(stdout);
        json_array_clear(prompts);
        json_array_clear(log_lines);
}

int main(int argc, char **argv) {
        _cleanup_(freep) char *line = NULL;
        pam_handle_t *pamh;
        size_t size = 0;

        /* nss_wrapper keeps its file open from the first look-up on, which is not the module's doing. */
        (void) getpwnam("root");

        prompts = json_array();
        log_lines = json_array();
        if (argc != 4 || pam_start_confdir(argv[2], argv[3], &(struct pam_conv){ .conv = converse }, argv[1],
                                           &pamh) != PAM_SUCCESS)
                return EXIT_FAILURE;
        while (getline(&line, &size, stdin) > 0)
                serve(pamh, line);
        return pam_end(pamh, PAM_SUCCESS);
}
