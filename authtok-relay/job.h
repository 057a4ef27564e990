#pragma once

/* One request of the daemon's, and what its transfers have in common. */

#include <curl/curl.h>

#include "common/config/relay-config.h"
#include "common/protocol/relay-wire.h"

typedef struct Job {
        int fd;
        json_t *request, *reply;
        RelayConfig config;
        char curl_error[CURL_ERROR_SIZE];
} Job;

typedef enum Outlook {
        PERMANENT,
        TEMPORARY
} Outlook;

/* Makes the reply an error. Returns false. */
bool job_fail(Job *job, Outlook outlook, const char *format, ...) _printf_(3, 4);

typedef struct Secret {
        char text[1024];
} Secret;

void secret_wipe(Secret *secret);

/* Reads the first line of a file or of a systemd credential. An empty name gives an empty secret. */
bool job_read_secret(Job *job, const char *name, Secret *ret);

DEFINE_CLEANUP(CURL *, curl_easy_cleanup)
DEFINE_CLEANUP(struct curl_slist *, curl_slist_free_all)

/* A transfer that checks certificates, follows no redirect, and ends when the daemon hangs up. */
CURL *job_new_transfer(Job *job, const char *url, const char *ca_file, long seconds);

const char *job_explain(const Job *job, CURLcode code);

/* Whether the network or a busy server is to blame, and not the configuration. */
Outlook outlook_of(CURLcode code);
