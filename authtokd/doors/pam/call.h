#pragma once

/* One packet from the PAM module: decoded, run as a flow, and answered. */

#include "authtokd/dispatch/dispatcher.h"
#include "authtokd/flows/pam/provider-sign-in.h"
#include "authtokd/flows/pam/rotate.h"
#include "common/protocol/wire.h"

typedef struct PamCall PamCall;

struct PamCall {
        Request request;

        /* Set by the door. */
        Dispatcher *dispatcher;
        int fd;
        Caller peer;
        pid_t peer_pid;
        WirePacket packet;
        void (*ended)(PamCall *call);
        void (*paused)(PamCall *call, usec_t patience); /* The peer is to send another packet. */

        WireMessage message;
        Aging aging;
        Admission admission;
        Offer offer;
        OidcPrompt oidc_prompt;
};

void pam_call_start(PamCall *call);

/* Frees what a call that is over still holds. */
void pam_call_clear(PamCall *call);
