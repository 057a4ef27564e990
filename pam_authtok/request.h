#pragma once

#include "common/wire.h"
#include "pam_authtok/options.h"

typedef struct Reply {
        WireMessage message;
        WirePacket packet;
} Reply;

/* Asks the daemon about the login that the handle describes. Returns PAM_SUCCESS if it accepts,
 * PAM_AUTH_ERR if it refuses, and otherwise PAM_AUTHINFO_UNAVAIL. */
int request_send(pam_handle_t *pamh, const Options *options, WireType type, const char *credential,
                 Reply *ret);

void reply_wipe(Reply *reply);
