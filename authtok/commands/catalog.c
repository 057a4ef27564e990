#include "authtok/commands/catalog.h"

#include "authtok/cli/spelling.h"
#include "authtok/commands/commands.h"

/* Anything longer than this may be a token, and is not echoed. */
#define ECHOED_MAX 20

#define COMMANDS(...) ((const Command *const[]){ __VA_ARGS__, NULL })

/* Shell completion reads the listing, and takes every indented line for a command. */
static const struct {
        const char *title, *example;
        const Command *const *commands;
} tasks[] = {
        { "Give access, and take it back", "issue alice --for ssh --ttl 2h",
          COMMANDS(&command_issue, &command_sessions, &command_revoke, &command_verify) },
        { "See what is happening", "audit --refused --since today",
          COMMANDS(&command_status, &command_audit, &command_doctor, &command_metrics) },
        { "Manage users", "user add bob --email bob@example.org",
          COMMANDS(&command_user_add, &command_user_list, &command_user_show, &command_user_set,
                   &command_user_disable, &command_user_enable, &command_user_unlock, &command_user_remove,
                   &command_user_reset, &command_user_import) },
        { "Look after what guests have left", "archive list --user contractor",
          COMMANDS(&command_archive_list, &command_archive_remove) },
        { "Sign in, and use your own tokens", "login --kind login --for console",
          COMMANDS(&command_login, &command_logout, &command_whoami, &command_ssh, &command_token,
                   &command_refresh, &command_passwd, &command_register, &command_reset,
                   &command_verify_email) },
        { "Look after your own user", "totp enable",
          COMMANDS(&command_totp_enable, &command_totp_confirm, &command_totp_disable, &command_change_email,
                   &command_unregister) },
        { "Look after the keys and the store", "keys rotate",
          COMMANDS(&command_keys_list, &command_keys_rotate, &command_keys_jwks, &command_backup,
                   &command_restore) },
};

/* What is left of the command's name after its first word, or NULL if that is another word. */
static const char *after_first_word(const Command *command, const char *word) {
        size_t length = strcspn(command->name, " ");

        if (strlen(word) != length || !startswith(command->name, word))
                return NULL;
        return command->name + length + (command->name[length] == ' ');
}

const Command *catalog_find(const char *first, const char *second) {
        FOREACH_ELEMENT(task, tasks)
                for (const Command *const *command = task->commands; *command; command++) {
                        const char *rest = after_first_word(*command, first);

                        if (rest && (isempty(rest) || streq(rest, strempty(second))))
                                return *command;
                }
        return NULL;
}

bool catalog_is_family(const char *word) {
        FOREACH_ELEMENT(task, tasks)
                for (const Command *const *command = task->commands; *command; command++)
                        if (!isempty(after_first_word(*command, word)))
                                return true;
        return false;
}

void catalog_print(FILE *out, const char *family) {
        fputs("Usage: authtok COMMAND [OPTION]...\nLogins that expire, and can be taken back at once.\n",
              out);
        FOREACH_ELEMENT(task, tasks) {
                bool started = false;

                for (const Command *const *command = task->commands; *command; command++) {
                        if (family && !after_first_word(*command, family))
                                continue;
                        if (!started)
                                fprintf(out, "\n%s:\n", task->title);
                        started = true;
                        fprintf(out, "  %-14s  %s\n", (*command)->name, (*command)->summary);
                }
                if (started)
                        fprintf(out, "Example: authtok %s\n", task->example);
        }
        fputs("\n\"authtok help COMMAND\" lists a command's options. Every command takes --help,\n"
              "--json and --no-pager. See authtok(1).\n",
              out);
}

/* Tries the first word alone, and with the second; then as a second word, since "unlock" means "user unlock".
 */
static const char *closest_command(const char *first, const char *second, char family[static ECHOED_MAX]) {
        char both[2 * ECHOED_MAX];
        Suggestion one = { first }, two = { both }, last = { first }, within = { strempty(second) },
                   head = { first };

        snprintf(both, sizeof both, "%s %s", first, strempty(second));
        FOREACH_ELEMENT(task, tasks)
                for (const Command *const *command = task->commands; *command; command++) {
                        const char *name = (*command)->name, *space = strchr(name, ' ');

                        if (!space) {
                                suggestion_consider(&one, name, name);
                                continue;
                        }
                        snprintf(family, ECHOED_MAX, "%.*s", (int) (space - name), name);
                        suggestion_consider(&head, family, name);
                        suggestion_consider(&last, space + 1, name);
                        if (second)
                                suggestion_consider(&two, name, name);
                        if (streq(family, first))
                                suggestion_consider(&within, space + 1, name);
                }

        if (catalog_is_family(first))
                return within.best;
        if (two.best || one.best || !head.best)
                return two.best ?: one.best ?: last.best;
        snprintf(family, ECHOED_MAX, "%.*s", (int) strcspn(head.best, " "), head.best);
        return family;
}

Status catalog_refuse(const char *first, const char *second) {
        char family[ECHOED_MAX], typed[2 * ECHOED_MAX + 8] = "";
        const char *meant = closest_command(first, second, family);
        bool in_family = second && catalog_is_family(first);

        if (strlen(in_family ? second : first) <= ECHOED_MAX)
                snprintf(typed, sizeof typed, " \"%s%s%s\"", first, in_family ? " " : "",
                         in_family ? second : "");
        if (meant)
                return fail(STATUS_USAGE, "unknown command%s: did you mean \"authtok %s\"?", typed, meant);
        return fail(STATUS_USAGE, "unknown command%s: see \"authtok %s%s--help\"", typed,
                    in_family ? first : "", in_family ? " " : "");
}
