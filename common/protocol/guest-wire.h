#pragma once

/* The socket of authtok-guest. A connection carries one request, and each packet is a JSON object.
 *
 *         "do"             with
 *         open             name, until, groups, keep_home, and fresh: close it first if it is open
 *         set-deadline     name, until
 *         set-groups       name, groups
 *         close, remove    name
 *         check            name; it closes the guest if that is due, or if a closed one has anything again
 *         report           name; it only gives the steps that are waiting
 *         delete-archive   id
 *
 * The helper sends {"begin": STEP} before each step, so that a failure can be named even if it dies. The
 * reply has "steps", each with "of" (open, close or remove), "step", "time", "detail" and "failed". A reply
 * with "error" means that it was not done, and with "refused" too that the request was at fault. After an
 * open, "home" is "fresh", "kept" or "unchanged". If the reply to an open cannot be sent, the helper closes
 * the account again. */

#include "common/protocol/json-packet.h"

#define GUEST_SOCKET_PATH "/run/authtok/guest.sock"
