#pragma once

/* The daemon's end of the socket of authtok-guest. Any thread may call these. */

#include <sys/queue.h>

#include "common/protocol/guest-wire.h"
#include "common/util/duration.h"

#define STEP_NAME_SIZE 32

typedef struct GuestHelper GuestHelper;

GuestHelper *guest_helper_new(void);
void guest_helper_free(GuestHelper *helper);

/* Makes every call fail at once with -ECANCELED, also those that are waiting. The helper carries on by
 * itself. */
void guest_helper_stop(GuestHelper *helper);

/* Waits for the reply. Returns 0 or -errno, and either way names the last step that began. */
int guest_helper_call(GuestHelper *helper, const json_t *request, usec_t timeout,
                      char ret_step[STEP_NAME_SIZE], json_t **ret_reply);

/* A flow holds a guest's lock from before it decides until it has committed. Otherwise a closing that was
 * decided on could overtake the issuing of a new token. */
typedef struct GuestLock {
        GuestHelper *helper;
        const char *name;
        LIST_ENTRY(GuestLock) link;
} GuestLock;

void guest_lock(GuestHelper *helper, const char *name, GuestLock *ret);
void guest_unlock(GuestLock *lock);
#define GUEST_LOCK(name) _cleanup_(guest_unlock) GuestLock name = {}
