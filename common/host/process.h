#pragma once

/* Names a process for good. Its ID alone is given to another once it has ended. */

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define PROCESS_NAME_SIZE 72

/* The name is made of the ID, the time of its start, and the boot. A process that has ended has none, even if
 * its parent has yet to notice. */
bool process_name(pid_t pid, char ret[PROCESS_NAME_SIZE]);

/* These return 0 if there is none, or it is not known. */
pid_t process_parent(pid_t pid);
uint64_t process_start(pid_t pid); /* In clock ticks since the boot. */
pid_t process_first_child(pid_t pid);
dev_t process_terminal(pid_t pid);

pid_t process_id(const char *name);
bool process_is_alive(const char *name);
bool process_is_of_this_boot(const char *name);

/* False if its control group is no logind session's. This takes a quarter of the time of
 * sd_pid_get_session(). */
bool process_may_be_in_session(pid_t pid);
