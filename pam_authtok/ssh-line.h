#pragma once

#include <security/pam_modules.h>
#include <stdbool.h>

/* Whether sshd's client has left; under another host, false. If asked to, it waits for a sign that all that
 * was sent has arrived, and returns true if there is none. It only looks at the connection, and takes nothing
 * from it. */
bool ssh_line_has_dropped(pam_handle_t *pamh, bool wait);
