#pragma once

/* What descends from a login, told by its audit session: see common/host/audit-session.h. */

#include "authtokd/base/clock.h"
#include "common/host/audit-session.h"

/* Fails unless the host has an audit session that was made for this login, and not one that it inherited. */
bool host_own_audit_session(pid_t host, uid_t uid, uint32_t *ret_id);

/* Whether any process is left in it. It existed at that time, by clock_awake(). Any thread may call this. */
bool audit_session_is_alive(uint32_t id, usec_t seen_at);
