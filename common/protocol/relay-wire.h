#pragma once

/* The relay's socket. A connection carries one request and one reply, each a JSON object in one packet. To
 * hang up is to cancel.
 *
 *         "do"        with                        gives
 *         mail        to, subject, text           nothing
 *         locate      provider                    url, of the authorization endpoint
 *         keys        provider                    status, body, max_age
 *         device      provider, form              status, body
 *         token       provider, form, device      status, body
 *         userinfo    provider, access_token      status, body
 *
 * A reply with "error" means that it was not done, and "temporary" that it may be worth another try. The
 * relay adds the client's ID and secret to a form. */

#include "common/protocol/json-packet.h"

#define RELAY_SOCKET_PATH "/run/authtok/relay.sock"

/* How long the relay gives a server. A request to a provider may have to wait for discovery as well. */
#define RELAY_HTTP_SECONDS 8
#define RELAY_MAIL_SECONDS 60
