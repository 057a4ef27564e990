#pragma once

/* pam_loginuid has the kernel give each login a number, its audit session. Every process that descends from
 * the login inherits it, whichever control group it moves to, and only root can shed it. */

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* The daemon sends "UID SESSION" there. The reply is how many processes there were, once they are ended. */
#define END_LOGIN_SOCKET_PATH "/run/authtok/end-login.sock"

#define AUDIT_SESSION_UNSET UINT32_MAX

typedef struct AuditSession {
        uint32_t id;
        uid_t uid; /* Of whoever logged in. sudo does not change it. */
} AuditSession;

/* Returns a descriptor of the process's folder, which never comes to stand for another process; or -1. */
int process_open(pid_t pid);

/* Fails if the process has none, or has ended. */
bool audit_session_read(int process, AuditSession *ret);

/* Visits each process that is in an audit session. Returns false if it may have missed some. */
typedef void ProcessVisitor(pid_t pid, uint32_t session_id, void *userdata);
bool audit_sessions_visit(ProcessVisitor *visit, void *userdata);
