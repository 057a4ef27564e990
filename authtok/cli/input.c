#include "authtok/cli/input.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <strings.h>
#include <termios.h>

#include "common/util/text.h"

static const int fatal_signals[] = { SIGINT, SIGTERM, SIGQUIT, SIGHUP };
static struct termios saved_modes;
static int saved_terminal;

void secret_wipe(Secret *secret) {
        explicit_bzero(secret, sizeof *secret);
}

/* Byte by byte, so that no copy stays in a buffer and what follows the line is left for the next read. */
static Status read_until(int fd, int end, const char *what, size_t max, Secret *ret) {
        size_t length = 0;
        ssize_t n;

        while ((n = read(fd, &ret->text[length], 1)) > 0 && ret->text[length] != end) {
                if (ret->text[length] == 0)
                        return fail(STATUS_REFUSED,
                                    "the %s holds NUL bytes, as UTF-16 does: save it as UTF-8", what);
                if (length++ >= max && (length > max + 1 || ret->text[max] != '\r'))
                        return fail(STATUS_REFUSED, "the %s is longer than %zu bytes", what, max);
        }
        length -= length > 0 && ret->text[length - 1] == '\r';
        ret->text[length] = 0;

        if (n < 0)
                return fail(STATUS_REFUSED, "cannot read the %s: %s", what, strerror(errno));
        if (startswith(ret->text, "\ufeff"))
                memmove(ret->text, ret->text + strlen("\ufeff"), length - strlen("\ufeff") + 1);
        if (!text_is_utf8(ret->text))
                return fail(STATUS_REFUSED, "the %s is not UTF-8 text", what);
        return STATUS_DONE;
}

static Status require(const char *what, const Secret *answer) {
        return isempty(answer->text) ? fail(STATUS_USAGE, "no %s was given", what) : STATUS_DONE;
}

static void restore_and_die(int number) {
        tcsetattr(saved_terminal, TCSAFLUSH, &saved_modes);
        raise(number);
}

static Status read_unseen(int terminal, int screen, const char *prompt, const char *what, size_t max,
                          Secret *ret) {
        struct sigaction restoring = { .sa_handler = restore_and_die, .sa_flags = (int) SA_RESETHAND };
        struct sigaction previous[ELEMENTSOF(fatal_signals)];

        saved_terminal = terminal;
        if (tcgetattr(terminal, &saved_modes) < 0)
                return fail(STATUS_REFUSED, "cannot use the terminal: %s", strerror(errno));
        for (size_t i = 0; i < ELEMENTSOF(fatal_signals); i++)
                sigaction(fatal_signals[i], &restoring, &previous[i]);

        struct termios modes = saved_modes;
        modes.c_lflag = (modes.c_lflag & ~(tcflag_t) ECHO) | ECHONL;
        tcsetattr(terminal, TCSANOW, &modes);
        dprintf(screen, "%s", prompt);
        Status status = read_until(terminal, '\n', what, max, ret);

        /* The rest of a line that was refused must not reach the shell. */
        tcsetattr(terminal, status == STATUS_DONE ? TCSANOW : TCSAFLUSH, &saved_modes);
        for (size_t i = 0; i < ELEMENTSOF(fatal_signals); i++)
                sigaction(fatal_signals[i], &previous[i], NULL);
        return status;
}

Status input_token(Secret *ret) {
        TRY(isatty(STDIN_FILENO)
                    ? read_unseen(STDIN_FILENO, STDERR_FILENO, "Token: ", "token", TOKEN_MAX, ret)
                    : read_until(STDIN_FILENO, 256, "token", TOKEN_MAX, ret));
        return require("token", ret);
}

static Status read_secret_line(const char *prompt, const char *what, Secret *ret) {
        if (isatty(STDIN_FILENO))
                return read_unseen(STDIN_FILENO, STDERR_FILENO, prompt, what, PASSWORD_MAX, ret);
        return read_until(STDIN_FILENO, '\n', what, PASSWORD_MAX, ret);
}

Status input_password(const char *prompt, Secret *ret) {
        TRY(read_secret_line(prompt, "password", ret));
        return require("password", ret);
}

Status input_new_password(Secret *ret) {
        SECRET(again);

        TRY(input_password("New authtok password: ", ret));
        if (!isatty(STDIN_FILENO))
                return STATUS_DONE;
        TRY(input_password("The same again: ", &again));
        return streq(ret->text, again.text) ? STATUS_DONE : fail(STATUS_REFUSED, "the two passwords differ");
}

Status input_line(const char *prompt, const char *what, Secret *ret) {
        if (isatty(STDIN_FILENO))
                fputs(prompt, stderr);
        TRY(read_until(STDIN_FILENO, '\n', what, PASSWORD_MAX, ret));
        return require(what, ret);
}

Status input_code(const char *prompt, Secret *ret) {
        return read_secret_line(prompt, "code", ret);
}

Status input_yes_or_no(const char *question, bool *ret) {
        SECRET(answer);

        fprintf(stderr, "%s [y/N] ", question);
        TRY(read_until(STDIN_FILENO, '\n', "answer", PASSWORD_MAX, &answer));
        *ret = strcasecmp(answer.text, "y") == 0 || strcasecmp(answer.text, "yes") == 0;
        return STATUS_DONE;
}

Status input_from_terminal(int terminal, const char *prompt, bool echo, Secret *ret) {
        if (!echo)
                return read_unseen(terminal, terminal, prompt, "answer", PASSWORD_MAX, ret);
        dprintf(terminal, "%s", prompt);
        return read_until(terminal, '\n', "answer", PASSWORD_MAX, ret);
}
