#pragma once

/* What the driver offers besides the bus's methods, in the same shape. */

#include "authtokd/doors/bus/method.h"
#include "tests/unit/fixture.h"

/* The stages of a login, and the machine around the daemon: clocks, accounts, configuration and mail. */
extern const Interface prompt_interface, scene_interface;

extern Fixture *scene;

void scene_begin(void);
void scene_end(void);
