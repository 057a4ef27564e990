/* The only part of authtok that has a network. It holds no store, no key and no rule. systemd's socket admits
 * the daemon's user alone. Each connection gets a thread, and reads the configuration anew. */

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sodium.h>
#include <stdatomic.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <systemd/sd-daemon.h>

#include "authtok-relay/mail.h"
#include "authtok-relay/provider.h"
#include "build-config.h"

#define JOBS_MAX 32
#define IDLE_MS 60000
#define SILENCE_MS 1000
#define EXIT_USAGE 2

static const char *config_path = CONFIG_FILE;
static atomic_int n_jobs;

static bool run(Job *job) {
        struct pollfd readable = { .fd = job->fd, .events = POLLIN };
        ConfigError error;

        if (poll(&readable, 1, SILENCE_MS) > 0)
                job->request = json_packet_receive(job->fd);
        if (!relay_config_load(config_path, &job->config, &error))
                return job_fail(job, TEMPORARY, "authtok-relay: %s", error.text);

        const char *operation = json_text(job->request, "do");
        return streq(operation, "mail") ? mail_send(job) : provider_ask(job, operation);
}

static void *serve(void *userdata) {
        Job *job = userdata;

        job->reply = json_object();
        if (run(job) || json_object_get(job->reply, "error"))
                (void) json_packet_send(job->fd, job->reply);

        json_decref(job->request);
        json_decref(job->reply);
        close(job->fd);
        free(job);
        n_jobs--;
        return NULL;
}

static void admit(int fd) {
        Job *job = n_jobs < JOBS_MAX ? calloc(1, sizeof *job) : NULL;
        pthread_t thread;

        n_jobs++;
        if (job) {
                job->fd = fd;
                if (pthread_create(&thread, NULL, serve, job) == 0) {
                        pthread_detach(thread);
                        return;
                }
        }
        n_jobs--;
        free(job);
        close(fd);
}

int main(int argc, char **argv) {
        struct pollfd listener = { .fd = SD_LISTEN_FDS_START, .events = POLLIN };

        bool names_config = argc == 3 && streq(argv[1], "--config");
        if (names_config)
                config_path = argv[2];
        if ((argc > 1 && !names_config) || sd_listen_fds(true) != 1) {
                fputs("Usage: authtok-relay [--config FILE]\n"
                      "Sends mail and calls OpenID providers for authtokd. authtok-relay.socket starts it.\n",
                      stderr);
                return EXIT_USAGE;
        }

        (void) prctl(PR_SET_DUMPABLE, 0);
        signal(SIGPIPE, SIG_IGN);
        json_use_wiping_allocator();
        json_object_seed(0);
        if (sodium_init() < 0 || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
                fputs("Cannot start libsodium or libcurl.\n", stderr);
                return EXIT_FAILURE;
        }

        for (int ready; (ready = poll(&listener, 1, IDLE_MS)) != 0 || n_jobs > 0;) {
                int fd = ready > 0 ? accept4(listener.fd, NULL, NULL, SOCK_CLOEXEC) : -1;

                if (fd >= 0)
                        admit(fd);
        }
        return EXIT_SUCCESS;
}
