#pragma once

/* The daemon's end of the relay's socket, and the providers' keys that came through it. Any thread may call
 * these. */

#include "common/protocol/relay-wire.h"
#include "common/util/duration.h"

typedef struct Relay Relay;

Relay *relay_new(const char *path);
void relay_free(Relay *relay);

/* Makes every call fail at once with -ECANCELED, also those that are waiting. */
void relay_stop(Relay *relay);

bool relay_is_installed(const Relay *relay);

/* Waits for the reply. Returns 0 or -errno. */
int relay_call(Relay *relay, const json_t *request, usec_t timeout, json_t **ret_reply);

/* Gives a reference to the issuer's key set, or NULL if there is none that is still good. Times are uptime.
 */
json_t *relay_recall_keys(Relay *relay, const char *issuer, usec_t now);
void relay_remember_keys(Relay *relay, const char *issuer, json_t *keys, usec_t good_until);
