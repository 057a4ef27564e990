#pragma once

/* Where a browser brings a provider's answer back to (RFC 8252, 7.3). */

#include "authtok/cli/command.h"
#include "common/protocol/url.h"

typedef struct Loopback {
        int fd;
        uint16_t port; /* To be set before it is opened. 0: any. */
        char uri[64];
} Loopback;

Status loopback_open(Loopback *ret);
void loopback_close(Loopback *loopback);

typedef struct Query {
        char text[2 * PROVIDER_CODE_MAX];
} Query;

void query_wipe(Query *query);

/* Waits for a request that has this state, and turns the others away. */
Status loopback_await(const Loopback *loopback, const char *state, int64_t seconds, Query *ret);
