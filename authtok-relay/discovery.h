#pragma once

/* What a provider says of itself (OpenID Connect Discovery 1.0), kept for as long as it allows. */

#include "authtok-relay/job.h"

/* The one endpoint that the configuration can name as well. */
#define DEVICE_ENDPOINT "device_authorization_endpoint"

/* Gives the document, or fails the job and gives NULL. Any thread may call it. */
json_t *discovery_get(Job *job, const Provider *provider);

/* The URL of an endpoint, if it is there and is no less secure than the issuer's. Else as above. */
const char *discovery_endpoint(Job *job, const Provider *provider, const json_t *document, const char *name);
