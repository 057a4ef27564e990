#pragma once

/* What can be done to a guest. Each takes a task whose guest is locked, and has been read from the registry.
 */

#include "authtok-guest/task.h"

/* A guest that the registry does not have has only its name, and uid 0. If this fails, an account that was
 * not open is not open now. */
bool guest_open(Task *task);

bool guest_set_deadline(Task *task);
bool guest_set_groups(Task *task);

/* Goes on after a step that fails. The guest is then left "closing", for another try. An account that is no
 * longer the one that was made is forgotten, and the task's uid is 0 then. */
bool guest_close(Task *task);

bool guest_remove(Task *task);

/* Says why a guest should be closed and is not, or returns NULL. It changes nothing. */
const char *guest_check(const Guest *guest);
