#include "authtok/ssh/relay-prompt.h"

#include <fcntl.h>
#include <stdio.h>

#include "authtok/cli/input.h"

static bool variable_is(const char *name, const char *value) {
        return streq(strempty(getenv(name)), value);
}

/* The rules of SSH_ASKPASS_REQUIRE in ssh(1). */
static bool prefers_askpass(bool has_terminal) {
        bool has_display = !isempty(getenv("DISPLAY")) || !isempty(getenv("WAYLAND_DISPLAY"));

        if (variable_is("SSH_ASKPASS_REQUIRE", "force"))
                return true;
        return has_display && !variable_is("SSH_ASKPASS_REQUIRE", "never") &&
               (!has_terminal || variable_is("SSH_ASKPASS_REQUIRE", "prefer"));
}

Status relay_prompt(const char *prompt) {
        _cleanup_(closep) int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
        SECRET(answer);

        if (prefers_askpass(terminal >= 0)) {
                const char *own = getenv("SSH_ASKPASS"), *program = isempty(own) ? "ssh-askpass" : own;

                execlp(program, program, prompt, NULL);
                return fail(STATUS_REFUSED, "cannot run %s", program);
        }
        if (terminal < 0)
                return STATUS_REFUSED;
        /* A notice, such as to touch a security key. */
        if (variable_is("SSH_ASKPASS_PROMPT", "none")) {
                dprintf(terminal, "%s\n", prompt);
                return STATUS_DONE;
        }

        bool is_yes_or_no = variable_is("SSH_ASKPASS_PROMPT", "confirm") || strstr(prompt, "(yes/no") ||
                            strstr(prompt, "type 'yes'");
        TRY(input_from_terminal(terminal, prompt, is_yes_or_no, &answer));
        puts(answer.text);
        return STATUS_DONE;
}
