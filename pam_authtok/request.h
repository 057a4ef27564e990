#pragma once

#include "common/macros.h"
#include "common/wire.h"
#include "pam_authtok/options.h"

typedef struct Reply {
        int fd;
        WireMessage message;
        WirePacket packet;
} Reply;

/* Asks the daemon about the login that the handle describes. Returns PAM_SUCCESS if it accepts,
 * PAM_AUTH_ERR if it refuses, PAM_TRY_AGAIN to be called again with the same reply, and otherwise
 * PAM_AUTHINFO_UNAVAIL. */
int request_send(pam_handle_t *pamh, const Options *options, WireType type, const char *credential,
                 Reply *ret);

void reply_clear(Reply *reply);
#define REPLY(name) _cleanup_(reply_clear) Reply name = { .fd = -1 }
