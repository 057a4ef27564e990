/* Runs one whole PAM transaction, loading of the modules included, and prints the nanoseconds of each step.
 * Usage: pam_transaction CONFIG_FOLDER SERVICE USER, with the secret on standard input.
 * From the second line on comes the last message that a module sent, which may hold a successor.
 * Exit status: 0 if every step succeeded, 1 if one failed, 2 for bad usage. */

#define _GNU_SOURCE

#include <security/pam_appl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* What sshd and login do, in their order. */
static const struct {
        const char *name;
        int (*call)(pam_handle_t *handle, int flags);
        int flags;
} steps[] = {
        { "pam_authenticate", pam_authenticate, 0 },        { "pam_acct_mgmt", pam_acct_mgmt, 0 },
        { "pam_setcred", pam_setcred, PAM_ESTABLISH_CRED }, { "pam_open_session", pam_open_session, 0 },
        { "pam_close_session", pam_close_session, 0 },
};

#define N_STEPS (sizeof(steps) / sizeof(steps[0]))

static char last_message[256];
/* Before and after pam_start(), after each step, and after pam_end(). */
static long long times[N_STEPS + 3];
static size_t n_times;

static void note_time(void) {
        struct timespec now;

        clock_gettime(CLOCK_MONOTONIC, &now);
        times[n_times++] = now.tv_sec * 1000000000LL + now.tv_nsec;
}

/* Every module that is measured sends one message at a time. */
static int converse(int count, const struct pam_message **messages, struct pam_response **ret, void *secret) {
        if (count != 1)
                return PAM_CONV_ERR;

        struct pam_response *response = calloc(1, sizeof(*response));
        if (!response)
                return PAM_BUF_ERR;
        if (messages[0]->msg_style == PAM_TEXT_INFO)
                snprintf(last_message, sizeof(last_message), "%s", messages[0]->msg);
        if (messages[0]->msg_style == PAM_PROMPT_ECHO_OFF) {
                response->resp = strdup(secret);
                if (!response->resp) {
                        free(response);
                        return PAM_BUF_ERR;
                }
        }
        *ret = response;
        return PAM_SUCCESS;
}

static int transact(const char *folder, const char *service, const char *user, char *secret) {
        const struct pam_conv conversation = { .conv = converse, .appdata_ptr = secret };
        pam_handle_t *handle = NULL;

        note_time();
        int r = pam_start_confdir(service, user, &conversation, folder, &handle);
        note_time();
        if (r != PAM_SUCCESS) {
                fprintf(stderr, "pam_start: %s\n", pam_strerror(NULL, r));
                return r;
        }
        for (size_t i = 0; r == PAM_SUCCESS && i < N_STEPS; i++) {
                r = steps[i].call(handle, steps[i].flags);
                note_time();
                if (r != PAM_SUCCESS)
                        fprintf(stderr, "%s: %s\n", steps[i].name, pam_strerror(handle, r));
        }
        pam_end(handle, r);
        note_time();
        return r;
}

int main(int argc, char **argv) {
        char secret[1024];

        if (argc != 4) {
                fputs("Usage: pam_transaction CONFIG_FOLDER SERVICE USER <SECRET\n", stderr);
                return 2;
        }
        secret[fread(secret, 1, sizeof(secret) - 1, stdin)] = '\0';

        if (transact(argv[1], argv[2], argv[3], secret) != PAM_SUCCESS)
                return 1;
        for (size_t i = 1; i < n_times; i++)
                printf("%lld ", times[i] - times[i - 1]);
        printf("\n%s\n", last_message);
        return 0;
}
