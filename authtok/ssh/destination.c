#include "authtok/ssh/destination.h"

#include <errno.h>
#include <stdio.h>
#include <strings.h>

#include "common/host/subprocess.h"
#include "common/util/words.h"

void destination_clear(Destination *destination) {
        json_decref(destination->settings);
        free(destination->name);
        *destination = (Destination){};
}

static size_t count(const char *const *list) {
        size_t n = 0;

        while (list[n])
                n++;
        return n;
}

char **arguments_join(const char *const *head, char *const *tail) {
        size_t n_head = count(head), n_tail = count((const char *const *) tail);
        char **all = calloc(n_head + n_tail + 1, sizeof *all);

        if (all)
                memcpy(mempcpy(all, head, n_head * sizeof *all), tail, n_tail * sizeof *all);
        return all;
}

const char *destination_setting(const Destination *destination, const char *keyword) {
        return json_text(destination->settings, keyword);
}

Status destination_resolve(char *const *arguments, bool show_errors, Destination *ret) {
        _cleanup_(freep) char **argv = arguments_join(ARGUMENTS("ssh", "-G"), arguments);
        SUBPROCESS(ssh);

        int r = argv ? subprocess_run(&ssh, (const char *const *) argv) : -ENOMEM;
        if (r < 0)
                return fail(STATUS_REFUSED, "cannot run ssh, which OpenSSH's client provides: %s",
                            strerror(-r));
        if (r > 0 && show_errors)
                fprintf(stderr, "%s\n", ssh.err);

        ret->settings = json_from_settings(ssh.out);
        const char *host = destination_setting(ret, "hostname"),
                   *alias = destination_setting(ret, "hostkeyalias");
        if (r == 0 && !isempty(host) &&
            asprintf(&ret->name, "%s@%s:%s%s%s", destination_setting(ret, "user"), host,
                     destination_setting(ret, "port"), isempty(alias) ? "" : " as ", alias) < 0) {
                ret->name = NULL;
                return fail(STATUS_REFUSED, "out of memory");
        }
        return STATUS_DONE;
}

static bool sets_one_of(const char *keywords, const char *setting) {
        size_t length = strcspn(setting, "= \t");

        FOREACH_WORD(keyword, keywords)
                if (strlen(keyword.text) == length && strncasecmp(setting, keyword.text, length) == 0)
                        return true;
        return false;
}

/* What follows -o in a word such as -o, -oX=y or -qoX=y; or NULL. */
static char *after_o(char *word) {
        char *o = word[0] == '-' ? strchr(word, 'o') : NULL;

        return o ? o + 1 : NULL;
}

/* ssh reads the value of -o as a line of ssh_config, so # makes it a comment. This need not know where the
 * remote command starts, since "ssh -G" does not run that. */
static bool comment_out(char **arguments, const char *keywords) {
        bool found = false;

        for (; *arguments; arguments++) {
                char *setting = after_o(*arguments);

                if (setting && !*setting)
                        setting = arguments[1];
                if (setting && sets_one_of(keywords, setting += strspn(setting, " \t"))) {
                        *setting = '#';
                        found = true;
                }
        }
        return found;
}

static void arguments_free(char **arguments) {
        for (char **argument = arguments; argument && *argument; argument++)
                free(*argument);
        free(arguments);
}

DEFINE_CLEANUP(char **, arguments_free)

Status destination_resolve_without(const char *keywords, char *const *arguments, Destination *ret) {
        _cleanup_(arguments_freep) char **copy = arguments_join((const char *[]){ NULL }, arguments);

        if (!copy)
                return fail(STATUS_REFUSED, "out of memory");
        for (char **argument = copy; *argument; argument++)
                if (!(*argument = strdup(*argument)))
                        return fail(STATUS_REFUSED, "out of memory");
        return comment_out(copy, keywords) ? destination_resolve(copy, false, ret) : STATUS_DONE;
}
