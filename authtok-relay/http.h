#pragma once

/* One HTTP request whose answer is a JSON object. */

#include "authtok-relay/job.h"

typedef struct HttpRequest {
        const char *url, *ca_file;
        const char *form;            /* NULL: GET. */
        const char *user, *password; /* For basic authentication. */
        const char *bearer;
} HttpRequest;

/* Gives status, body and max_age in seconds, whatever the status is. Or fails the job, and gives NULL. */
json_t *http_fetch(Job *job, const HttpRequest *request);
