#pragma once

#include <stddef.h>
#include <sys/types.h>

/* Finds the terminal of a login, or leaves the buffer as it is. sshd opens one only after PAM is done. */
void terminal_of_login(pid_t host, const char *logind_session, char *buffer, size_t size);
