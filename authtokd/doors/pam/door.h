#pragma once

/* The PAM socket: its connections, and the limits on them. */

#include "authtokd/dispatch/dispatcher.h"

typedef struct PamDoor PamDoor;

/* Listens on the socket that systemd passed, or else at the path. */
PamDoor *pam_door_new(sd_event *event, Dispatcher *dispatcher, const char *path);

/* Call it after the dispatcher has finished its requests. */
void pam_door_free(PamDoor *door);
