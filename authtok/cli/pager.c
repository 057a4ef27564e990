#include "authtok/cli/pager.h"

#include <errno.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <systemd/sd-login.h>

#include "authtok/cli/terminal.h"
#include "common/util/words.h"

/* systemd's, without S: that would hide the end of a long line that is there to be copied. */
#define LESS_FLAGS "FRXMK"

/* What a shell exits with if it cannot run a program, or cannot find it. */
#define EXIT_NOT_RUN 126
#define EXIT_NOT_FOUND 127

static bool disabled;
static int collected = -1;

void pager_disable(void) {
        disabled = true;
}

/* NULL if the person has not chosen one. */
static const char *chosen_pager(void) {
        return getenv("AUTHTOK_PAGER") ?: getenv("PAGER");
}

void pager_begin(void) {
        const char *pager = chosen_pager(), *terminal = getenv("TERM");

        if (disabled || collected >= 0 || terminal_rows(stdout) == 0 || isempty(terminal) ||
            streq(terminal, "dumb") || (pager && (isempty(pager) || streq(pager, "cat"))))
                return;

        collected = memfd_create("output", MFD_CLOEXEC);
        if (collected >= 0 && terminal_divert(stdout, collected) && terminal_is_behind(stderr))
                terminal_divert(stderr, collected);
}

/* Somebody whom sudo allows this one command must not get a shell from its pager. */
static bool has_borrowed_privileges(void) {
        uid_t owner;

        if (getenv("SUDO_UID") || getenv("PKEXEC_UID") || getenv("DOAS_USER"))
                return true;
        return sd_pid_get_owner_uid(0, &owner) < 0 ? geteuid() == 0 : owner != geteuid();
}

static _Noreturn void become_pager(void) {
        const char *asked = getenv("AUTHTOK_PAGERSECURE");
        bool vouched = !isempty(asked);
        bool secure = vouched ? !words_contain("0 no false off", asked) : has_borrowed_privileges();

        if (dup2(collected, STDIN_FILENO) < 0 ||
            setenv("LESS", getenv("AUTHTOK_LESS") ?: LESS_FLAGS, true) < 0 ||
            setenv("LESSCHARSET", "utf-8", true) < 0 ||
            (secure && (setenv("LESSSECURE", "1", true) < 0 || unsetenv("LESSSECURE_ALLOW") < 0)))
                _exit(EXIT_NOT_RUN);

        /* Only less is known to have a secure mode. Whoever sets the variable vouches for their own pager. */
        const char *pager = chosen_pager();
        if (pager && (!secure || vouched))
                execl("/bin/sh", "sh", "-c", pager, NULL);
        execlp("less", "less", NULL);
        if (!secure)
                execlp("more", "more", NULL);
        _exit(EXIT_NOT_FOUND);
}

/* Returns false if no pager could be run. */
static bool run_pager(void) {
        struct sigaction ignore = { .sa_handler = SIG_IGN }, on_interrupt, on_quit;
        int status = 0;

        pid_t pid = fork();
        if (pid == 0)
                become_pager();
        if (pid < 0)
                return false;

        /* Ctrl-C is for the pager, which must be gone before the shell has the terminal again. */
        sigaction(SIGINT, &ignore, &on_interrupt);
        sigaction(SIGQUIT, &ignore, &on_quit);
        while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
                continue;
        sigaction(SIGINT, &on_interrupt, NULL);
        sigaction(SIGQUIT, &on_quit, NULL);
        return !WIFEXITED(status) ||
               (WEXITSTATUS(status) != EXIT_NOT_RUN && WEXITSTATUS(status) != EXIT_NOT_FOUND);
}

/* The shell's prompt needs a row too. */
static bool fits_on_screen(void) {
        int rows = terminal_rows(stdout);
        char buffer[4096];
        off_t at = 0;

        for (ssize_t n; rows > 0 && (n = pread(collected, buffer, sizeof buffer, at)) > 0; at += n)
                for (ssize_t i = 0; i < n; i++)
                        rows -= buffer[i] == '\n';
        return rows > 0;
}

static void print_collected(void) {
        char buffer[4096];
        off_t at = 0;

        for (ssize_t n; (n = pread(collected, buffer, sizeof buffer, at)) > 0; at += n)
                fwrite(buffer, 1, (size_t) n, stdout);
}

void pager_end(void) {
        if (collected < 0)
                return;

        terminal_restore(stdout);
        terminal_restore(stderr);
        if (fits_on_screen() || lseek(collected, 0, SEEK_SET) < 0 || !run_pager())
                print_collected();
        close(collected);
        collected = -1;
}
