#include <locale.h>
#include <stdio.h>
#include <sys/prctl.h>

#include "authtok/bus/client.h"
#include "authtok/commands/commands.h"
#include "authtok/ssh/helper.h"
#include "build-config.h"

static const Command *const commands[] = {
        &command_issue,        &command_verify,       &command_sessions,    &command_revoke,
        &command_user_add,     &command_user_list,    &command_user_show,   &command_user_set,
        &command_user_disable, &command_user_enable,  &command_user_unlock, &command_user_remove,
        &command_user_reset,   &command_user_import,  &command_register,    &command_login,
        &command_token,        &command_refresh,      &command_whoami,      &command_passwd,
        &command_reset,        &command_verify_email, &command_logout,      &command_keys_list,
        &command_keys_rotate,  &command_keys_jwks,    &command_audit,       &command_ssh,
        &command_status,       &command_metrics,      &command_doctor,      &command_backup,
        &command_restore,
};

static bool is_help(const char *word) {
        return streq(word, "--help") || streq(word, "-h") || streq(word, "help");
}

/* What is left of the command's name after its first word, or NULL if that is another word. */
static const char *after_first_word(const Command *command, const char *word) {
        size_t length = strcspn(command->name, " ");

        if (strlen(word) != length || !startswith(command->name, word))
                return NULL;
        return command->name + length + (command->name[length] == ' ');
}

/* Lists all commands, or those that start with one word. */
static void print_commands(FILE *out, const char *group) {
        fprintf(out,
                "Usage: authtok COMMAND [OPTION]...\nLogins that expire, and can be taken back at once.\n\n");
        FOREACH_ELEMENT(command, commands)
                if (!group || after_first_word(*command, group))
                        fprintf(out, "  %-14s %s\n", (*command)->name, (*command)->summary);
        fprintf(out, "\nEvery command takes --help and --json. See authtok(1).\n");
}

static Status run(int argc, char **argv, bool json) {
        bool is_group = false;

        if (argc < 2 || is_help(argv[1])) {
                print_commands(argc < 2 ? stderr : stdout, NULL);
                return argc < 2 ? STATUS_USAGE : STATUS_DONE;
        }
        if (streq(argv[1], "--version")) {
                puts("authtok " PROJECT_VERSION);
                return STATUS_DONE;
        }

        FOREACH_ELEMENT(command, commands) {
                const char *second = after_first_word(*command, argv[1]);

                if (second && isempty(second))
                        return command_run(*command, argc - 1, argv + 1, json);
                if (second && argc > 2 && streq(second, argv[2]))
                        return command_run(*command, argc - 2, argv + 2, json);
                is_group = is_group || second;
        }

        if (!is_group)
                return fail(STATUS_USAGE, "unknown command \"%s\": see \"authtok --help\"", argv[1]);
        if (argc > 2 && !is_help(argv[2]))
                return fail(STATUS_USAGE, "unknown command \"%s %s\": see \"authtok %s --help\"", argv[1],
                            argv[2], argv[1]);
        print_commands(argc > 2 ? stdout : stderr, argv[1]);
        return argc > 2 ? STATUS_DONE : STATUS_USAGE;
}

/* sudo and ssh run this program too, and scp can give it no argument. */
static Status run_in_role(int argc, char **argv) {
        if (argc > 0 && streq(basename(argv[0]), ASKPASS_NAME))
                return askpass_run();
        if (argc > 0 && streq(basename(argv[0]), "authtok-ssh"))
                return command_run(&command_ssh, argc, argv, false);
        if (ssh_helper_is_wanted())
                return ssh_helper_run(argc, argv);

        /* "authtok --json sessions" means the same as "authtok sessions --json". */
        bool json = argc > 2 && streq(argv[1], "--json");
        return run(argc - json, argv + json, json);
}

int main(int argc, char **argv) {
        /* A core dump would hold tokens and passwords. */
        (void) prctl(PR_SET_DUMPABLE, 0);
        /* Only for the width of characters. All text here is UTF-8, whatever the user's locale. */
        setlocale(LC_CTYPE, "C.UTF-8");
        json_use_wiping_allocator();

        Status status = run_in_role(argc, argv);
        client_close();
        if ((fflush(stdout) != 0 || ferror(stdout)) && status == STATUS_DONE)
                status = fail(STATUS_REFUSED, "cannot write to standard output");
        return (int) status;
}
