#pragma once

/* One packet from the PAM module: decoded, run as a flow, and answered. */

#include "authtokd/dispatcher.h"
#include "authtokd/flows/provider-login.h"
#include "authtokd/flows/rotate.h"
#include "common/wire.h"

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
        Invitation invitation;
};

void pam_call_start(PamCall *call);

/* Frees what a call that is over still holds. */
void pam_call_clear(PamCall *call);
