#pragma once

#include <security/pam_modules.h>
#include <stdbool.h>

typedef struct Options {
        bool debug, password;
        const char *socket, *daemon_user, *provider;
} Options;

/* An unknown option is logged and skipped, as pam.conf(5) expects. */
Options options_parse(pam_handle_t *pamh, int argc, const char **argv);
