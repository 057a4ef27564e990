#include "authtokd/host/terminals.h"

#include <stdio.h>
#include <sys/sysmacros.h>
#include <systemd/sd-login.h>

#include "common/host/process.h"
#include "common/util/macros.h"
#include "common/util/text.h"

#define PTS_MAJOR 136
/* sshd's host starts a process of the user's, which starts the shell. */
#define GENERATIONS_MAX 3

/* Not every sshd tells logind, and Debian 13 has no utmp. */
static bool find_pseudo_terminal(pid_t process, char *buffer, size_t size) {
        for (int generation = 0; process > 0 && generation < GENERATIONS_MAX; generation++) {
                process = process_first_child(process);

                dev_t terminal = process_terminal(process);
                if (major(terminal) == PTS_MAJOR)
                        return snprintf(buffer, size, "pts/%u", minor(terminal)) > 0;
        }
        return false;
}

void terminal_of_login(pid_t host, const char *logind_session, char *buffer, size_t size) {
        _cleanup_(freep) char *name = NULL;

        if (!isempty(logind_session) && sd_session_get_tty(logind_session, &name) >= 0)
                text_escape(name, buffer, size);
        else if (streq(buffer, "ssh"))
                (void) find_pseudo_terminal(host, buffer, size);
}
