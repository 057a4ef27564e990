#include <locale.h>
#include <stdio.h>
#include <sys/prctl.h>

#include "authtok/bus/client.h"
#include "authtok/cli/pager.h"
#include "authtok/commands/catalog.h"
#include "authtok/commands/commands.h"
#include "authtok/ssh/helper.h"
#include "build-config.h"

static bool is_help(const char *word) {
        return streq(word, "--help") || streq(word, "-h") || streq(word, "help");
}

static Status list_commands(const char *family) {
        pager_begin();
        catalog_print(stdout, family);
        return STATUS_DONE;
}

/* Takes the words after "help". Either may be NULL. */
static Status help(const char *first, const char *second) {
        if (!first || first[0] == '-' || is_help(first))
                return list_commands(NULL);

        const Command *command = catalog_find(first, second);
        if (command) {
                command_print_help(command);
                return STATUS_DONE;
        }
        if (catalog_is_family(first) && (!second || second[0] == '-'))
                return list_commands(first);
        return catalog_refuse(first, second);
}

static Status run(int argc, char **argv, bool json) {
        if (argc < 2) {
                catalog_print(stderr, NULL);
                return STATUS_USAGE;
        }

        const char *first = argv[1], *second = argv[2], *third = second ? argv[3] : NULL;
        if (is_help(first))
                return streq(first, "help") ? help(second, third) : list_commands(NULL);
        if (streq(first, "--version")) {
                puts("authtok " PROJECT_VERSION);
                return STATUS_DONE;
        }

        const Command *command = catalog_find(first, second);
        if (command) {
                int n_words = strchr(command->name, ' ') ? 2 : 1;

                return command_run(command, argc - n_words, argv + n_words, json);
        }
        if (!catalog_is_family(first))
                return catalog_refuse(first, second);
        if (!second) {
                catalog_print(stderr, first);
                return STATUS_USAGE;
        }
        if (is_help(second))
                return streq(second, "help") ? help(first, third) : list_commands(first);
        return catalog_refuse(first, second);
}

/* sudo and ssh run this program too, and scp can give it no argument. */
static Status run_in_role(int argc, char **argv) {
        if (argc > 0 && streq(basename(argv[0]), ASKPASS_NAME))
                return askpass_run();
        if (argc > 0 && streq(basename(argv[0]), "authtok-ssh"))
                return command_run(&command_ssh, argc, argv, false);
        if (ssh_helper_is_wanted())
                return ssh_helper_run(argc, argv);

        for (int i = 1; i < argc; i++)
                if (streq(argv[i], "--no-pager"))
                        pager_disable();

        /* "authtok --json sessions" means the same as "authtok sessions --json". */
        bool json = false;
        for (; argc > 2 && (streq(argv[1], "--json") || streq(argv[1], "--no-pager")); argc--, argv++)
                json = json || streq(argv[1], "--json");
        return run(argc, argv, json);
}

int main(int argc, char **argv) {
        /* A core dump would hold tokens and passwords. */
        (void) prctl(PR_SET_DUMPABLE, 0);
        /* Only for the width of characters. All text here is UTF-8, whatever the user's locale. */
        setlocale(LC_CTYPE, "C.UTF-8");
        json_use_wiping_allocator();

        Status status = run_in_role(argc, argv);
        /* polkit's agent leaves the terminal before the pager takes it. */
        client_close();
        pager_end();
        if ((fflush(stdout) != 0 || ferror(stdout)) && status == STATUS_DONE)
                status = fail(STATUS_REFUSED, "cannot write to standard output");
        return (int) status;
}
