#include "common/host/subprocess.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>

static char nothing[] = "";

void subprocess_clear(Subprocess *subprocess) {
        if (subprocess->out != nothing)
                free(subprocess->out);
        if (subprocess->err != nothing)
                free(subprocess->err);
        subprocess->out = subprocess->err = nothing;
}

static char *read_back(int fd) {
        off_t size = lseek(fd, 0, SEEK_END);
        char *text = size > 0 ? calloc(1, (size_t) size + 1) : NULL;

        if (text && pread(fd, text, (size_t) size, 0) == size)
                while (size > 0 && strchr("\r\n", text[size - 1]))
                        text[--size] = 0;
        return text ?: nothing;
}

/* Returns an errno. */
static int spawn(const char *const *argv, const int streams[3], pid_t *ret) {
        posix_spawn_file_actions_t actions;

        int r = posix_spawn_file_actions_init(&actions);
        if (r != 0)
                return r;
        for (int fd = 0; r == 0 && fd < 3; fd++)
                r = posix_spawn_file_actions_adddup2(&actions, streams[fd], fd);
        if (r == 0)
                r = posix_spawnp(ret, argv[0], &actions, NULL, (char *const *) argv, environ);
        posix_spawn_file_actions_destroy(&actions);
        return r;
}

static bool outlasts(pid_t pid, int seconds) {
        _cleanup_(closep) int process = (int) syscall(SYS_pidfd_open, pid, 0);

        return process >= 0 && poll(&(struct pollfd){ process, POLLIN }, 1, seconds * 1000) == 0;
}

int subprocess_run(Subprocess *subprocess, const char *const *argv) {
        /* Not pipes, which would have to be read side by side. */
        _cleanup_(closep) int out = memfd_create("out", MFD_CLOEXEC), err = memfd_create("err", MFD_CLOEXEC);
        _cleanup_(closep) int null = open("/dev/null", O_RDONLY | O_CLOEXEC);
        int status = 0;
        pid_t pid = 0;

        subprocess_clear(subprocess);
        if (out < 0 || err < 0 || null < 0)
                return -EMFILE;

        int r = spawn(argv, (int[]){ subprocess->input ?: null, subprocess->output ?: out, err }, &pid);
        if (r != 0)
                return -r;
        bool killed = subprocess->seconds_max > 0 && outlasts(pid, subprocess->seconds_max) &&
                      kill(pid, SIGKILL) == 0;
        while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
                continue;

        subprocess->out = read_back(out);
        subprocess->err = read_back(err);
        if (killed)
                return -ETIMEDOUT;
        return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
