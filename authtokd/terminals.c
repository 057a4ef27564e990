#include "authtokd/terminals.h"

#include <stdio.h>
#include <systemd/sd-login.h>
#include <utmp.h>

#include "common/macros.h"
#include "common/text.h"

/* Not getutent(), which keeps its place in a global. */
static char *find_in_utmp(pid_t host) {
        _cleanup_(fclosep) FILE *file = fopen(_PATH_UTMP, "re");
        struct utmp entry;

        while (file && fread(&entry, sizeof entry, 1, file) == 1)
                if (entry.ut_type == USER_PROCESS && entry.ut_pid == host)
                        return strndup(entry.ut_line, sizeof entry.ut_line);
        return NULL;
}

/* An sshd tells either logind or utmp, depending on how it was built. */
void terminal_of_login(pid_t host, const char *logind_session, char *buffer, size_t size) {
        _cleanup_(freep) char *name = NULL;

        if (isempty(logind_session) || sd_session_get_tty(logind_session, &name) < 0)
                name = find_in_utmp(host);
        if (name)
                text_escape(name, buffer, size);
}
