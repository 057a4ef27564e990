#include "authtok/ssh/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>

void destination_clear(Destination *destination) {
        free(destination->settings);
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

/* Returns an errno. Standard input is the remote command's, so this one gets none of it; -T keeps it from
 * remarking on that. */
static int spawn_ssh(char *const *arguments, int output, bool show_errors, pid_t *ret) {
        _cleanup_(freep) char **argv = arguments_join((const char *[]){ "ssh", "-G", "-T", NULL }, arguments);
        posix_spawn_file_actions_t actions;

        int r = argv ? posix_spawn_file_actions_init(&actions) : ENOMEM;
        if (r != 0)
                return r;
        if ((r = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO)) == 0 &&
            (r = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDWR, 0)) == 0 &&
            (show_errors ||
             (r = posix_spawn_file_actions_adddup2(&actions, STDIN_FILENO, STDERR_FILENO)) == 0))
                r = posix_spawnp(ret, "ssh", &actions, NULL, argv, environ);
        posix_spawn_file_actions_destroy(&actions);
        return r;
}

/* Each line becomes a string, and an empty one ends them. */
static char *read_lines(int fd) {
        _cleanup_(fclosep) FILE *file = fdopen(fd, "r");
        _cleanup_(freep) char *text = NULL;

        ssize_t size = file ? getdelim(&text, &(size_t){ 0 }, 0, file) : -1;
        if (size <= 0 || text[size - 1] != '\n')
                return NULL;
        for (char *c = text; c < text + size; c++)
                if (*c == '\n')
                        *c = 0;
        return TAKE(text);
}

const char *destination_setting(const Destination *destination, const char *keyword) {
        for (const char *line = destination->settings; !isempty(line); line += strlen(line) + 1)
                if (startswith(line, keyword) && line[strlen(keyword)] == ' ')
                        return line + strlen(keyword) + 1;
        return "";
}

Status destination_resolve(char *const *arguments, bool show_errors, Destination *ret) {
        int output[2], status = 0;
        pid_t ssh = 0;

        if (pipe2(output, O_CLOEXEC) < 0)
                return fail(STATUS_REFUSED, "cannot run ssh: %s", strerror(errno));
        int r = spawn_ssh(arguments, output[1], show_errors, &ssh);
        close(output[1]);
        ret->settings = read_lines(output[0]);
        if (r != 0)
                return fail(STATUS_REFUSED, "cannot run ssh, which OpenSSH's client provides: %s",
                            strerror(r));
        while (waitpid(ssh, &status, 0) < 0 && errno == EINTR)
                continue;

        const char *host = destination_setting(ret, "hostname"),
                   *alias = destination_setting(ret, "hostkeyalias");
        if (status != 0 || isempty(host)) {
                destination_clear(ret);
                return STATUS_DONE;
        }
        if (asprintf(&ret->name, "%s@%s:%s%s%s", destination_setting(ret, "user"), host,
                     destination_setting(ret, "port"), isempty(alias) ? "" : " as ", alias) < 0) {
                ret->name = NULL;
                return fail(STATUS_REFUSED, "out of memory");
        }
        return STATUS_DONE;
}
