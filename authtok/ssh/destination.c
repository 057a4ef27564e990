#include "authtok/ssh/destination.h"

#include <errno.h>
#include <stdio.h>

#include "authtok/subprocess.h"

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
