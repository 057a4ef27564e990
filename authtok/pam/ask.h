#pragma once

/* Asks a real PAM module what it makes of a login. Only for modules that change nothing by being asked. */

#include "common/host/pam-stack.h"

typedef struct PamQuestion {
        const char *type, *service, *user;
        const char *remote_host, *tty, *caller; /* May be NULL. */
} PamQuestion;

#define PAM_RESULT_HANGS "hangs"

typedef struct PamAnswer {
        char result[32];   /* As in pam.conf(5), or the one above. Empty if it could not be asked. */
        char message[512]; /* What it would show, or why it could not be asked. */
} PamAnswer;

PamAnswer pam_ask(const PamQuestion *question, const char *module, const char *arguments);
