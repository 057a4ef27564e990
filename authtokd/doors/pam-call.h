#pragma once

/* One packet from the PAM module: decoded, run as a flow, and answered. */

#include "authtokd/dispatcher.h"
#include "authtokd/flows/authenticate.h"
#include "common/wire.h"

typedef struct PamCall PamCall;

struct PamCall {
        Request request;

        /* Set by the door. */
        Dispatcher *dispatcher;
        int fd;
        Caller peer;
        WirePacket packet;
        void (*ended)(PamCall *call);

        WireMessage message;
        Admission admission;
};

void pam_call_start(PamCall *call);
