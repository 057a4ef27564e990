#pragma once

/* The processes of a login: which there are, told by their audit session (see common/host/audit-session.h),
 * and which terminal they have. */

#include <stddef.h>
#include <sys/types.h>

#include "authtokd/base/clock.h"
#include "common/host/audit-session.h"

/* Fails unless the host has an audit session that was made for this login, and not one that it inherited. */
bool host_own_audit_session(pid_t host, uid_t uid, uint32_t *ret_id);

/* Whether any process is left in it. It existed at that time, by clock_awake(). Any thread may call this. */
bool audit_session_is_alive(uint32_t id, usec_t seen_at);

/* Finds the terminal of a login, or leaves the buffer as it is. sshd opens one only after PAM is done. */
void terminal_of_login(pid_t host, const char *logind_session, char *buffer, size_t size);
