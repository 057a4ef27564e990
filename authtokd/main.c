#include <getopt.h>
#include <signal.h>
#include <sodium.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sysexits.h>

#include "authtokd/base/log.h"
#include "authtokd/daemon.h"
#include "authtokd/offline/offline.h"
#include "build-config.h"
#include "common/protocol/relay-wire.h"
#include "common/protocol/wire.h"
#include "common/util/json.h"

#define EXIT_USAGE 2

/* Above every character, which getopt_long() returns for the other options. */
typedef enum Job {
        JOB_SERVE = 256,
        JOB_CHECK_CONFIG,
        JOB_DESCRIBE_CONFIG,
        JOB_CHECK_STORE,
        JOB_BACKUP,
        JOB_CHECK_BACKUP,
        JOB_RESTORE,
        JOB_RESTORE_SESSIONS,
} Job;

static const char usage[] = "Usage: authtokd [OPTION]...\n"
                            "Keeps authtok's users and sessions, and checks tokens.\n"
                            "systemd starts it when it is needed.\n\n"
                            "  --check-config     Check the configuration, and exit\n"
                            "  --config FILE      Read FILE in place of " CONFIG_FILE "\n"
                            "  --state-dir DIR    Keep the store and the keys in DIR,\n"
                            "                     in place of " STATE_DIR "\n"
                            "  --deleted-dir DIR  Look for marks of deleted accounts in DIR,\n"
                            "                     in place of " DELETED_DIR "\n"
                            "  --socket PATH      Listen at PATH, unless systemd passes a socket\n"
                            "  --relay PATH       Call the relay at PATH,\n"
                            "                     in place of " RELAY_SOCKET_PATH "\n"
                            "  --help, --version\n";

/* Returns an exit status if there is nothing more to do, and otherwise -1. */
static int parse_arguments(int argc, char **argv, Paths *paths, Job *job) {
        static const struct option options[] = {
                { "check-config", no_argument, NULL, JOB_CHECK_CONFIG },
                { "config", required_argument, NULL, 'c' },
                { "state-dir", required_argument, NULL, 'd' },
                { "socket", required_argument, NULL, 's' },
                { "relay", required_argument, NULL, 'r' },
                { "deleted-dir", required_argument, NULL, 'm' },
                { "help", no_argument, NULL, 'h' },
                { "version", no_argument, NULL, 'v' },

                /* For authtok alone, which is of the same version. */
                { "internal-describe-config", no_argument, NULL, JOB_DESCRIBE_CONFIG },
                { "internal-check-store", no_argument, NULL, JOB_CHECK_STORE },
                { "internal-backup", no_argument, NULL, JOB_BACKUP },
                { "internal-check-backup", no_argument, NULL, JOB_CHECK_BACKUP },
                { "internal-restore", no_argument, NULL, JOB_RESTORE },
                { "internal-restore-sessions", no_argument, NULL, JOB_RESTORE_SESSIONS },
                {},
        };

        for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) >= 0;)
                switch (option) {
                case 'c':
                        paths->config = optarg;
                        break;
                case 'd':
                        paths->state = optarg;
                        /* It would find no session for any guest, and close them all. */
                        paths->guests = streq(optarg, STATE_DIR) ? GUESTS_DIR : NULL;
                        break;
                case 'm':
                        paths->marks = optarg;
                        break;
                case 's':
                        paths->socket = optarg;
                        break;
                case 'r':
                        paths->relay_socket = optarg;
                        break;
                case 'h':
                        fputs(usage, stdout);
                        return EXIT_SUCCESS;
                case 'v':
                        puts("authtokd " PROJECT_VERSION);
                        return EXIT_SUCCESS;
                case '?':
                        return EXIT_USAGE;
                default:
                        *job = (Job) option;
                }

        if (optind == argc)
                return -1;
        fputs(usage, stderr);
        return EXIT_USAGE;
}

/* What "authtok doctor" needs to know of it. */
static bool describe_config(const Config *config) {
        json_auto_t *description =
                json_pack("{s{} s[] sb}", "callers", "warnings", "relay",
                          !isempty(config->relay.mail.server) || config->relay.n_providers > 0);

        for (size_t i = 0; i < config->callers.count; i++)
                json_object_set_new(json_object_get(description, "callers"), config->callers.entries[i].name,
                                    json_string(config->callers.entries[i].members));
        for (size_t i = 0; i < config->n_warnings; i++)
                json_array_append_new(json_object_get(description, "warnings"),
                                      json_string(config->warnings[i].text));
        return json_dumpf(description, stdout, JSON_COMPACT) == 0;
}

static int run_with_config(const Paths *paths, Job job) {
        ConfigError error;

        _cleanup_(config_freep) Config *config = config_load_usual(paths->config, &error);
        if (!config) {
                log_error("%s", error.text);
                return job == JOB_SERVE ? EX_CONFIG : EXIT_FAILURE;
        }
        if (job == JOB_SERVE)
                return daemon_run(paths, TAKE(config));
        if (job == JOB_DESCRIBE_CONFIG)
                return describe_config(config) ? EXIT_SUCCESS : EXIT_FAILURE;

        config_log_warnings(config);
        if (config->n_warnings > 0)
                printf("%s can be used, but has %zu warning%s.\n", paths->config ?: CONFIG_FILE,
                       config->n_warnings, config->n_warnings == 1 ? "" : "s");
        else if (paths->config || config_usual_exists())
                printf("%s is good.\n", paths->config ?: CONFIG_FILE);
        else
                puts("There is no " CONFIG_FILE ": the defaults apply.");
        return EXIT_SUCCESS;
}

/* A bad configuration stands in the way of none of these. */
static int run_offline(const Paths *paths, Job job) {
        if (job == JOB_CHECK_STORE)
                return offline_check(paths) ? EXIT_SUCCESS : EXIT_FAILURE;
        if (job == JOB_BACKUP)
                return offline_backup(paths) ? EXIT_SUCCESS : EXIT_FAILURE;
        return offline_restore(paths, job == JOB_CHECK_BACKUP ? RESTORE_CHECK_ONLY
                                      : job == JOB_RESTORE    ? RESTORE_REVOKING
                                                              : RESTORE_WITH_SESSIONS);
}

int main(int argc, char **argv) {
        Paths paths = { .state = STATE_DIR,
                        .marks = DELETED_DIR,
                        .guests = GUESTS_DIR,
                        .socket = WIRE_SOCKET_PATH,
                        .relay_socket = RELAY_SOCKET_PATH };
        Job job = JOB_SERVE;

        int status = parse_arguments(argc, argv, &paths, &job);
        if (status >= 0)
                return status;

        /* LimitCORE=0 does not keep the kernel from piping a core to a program. */
        (void) prctl(PR_SET_DUMPABLE, 0);
        umask(0077);
        signal(SIGPIPE, SIG_IGN);
        log_open();
        json_use_wiping_allocator();
        json_object_seed(0);
        if (sodium_init() < 0) {
                log_error("Cannot start libsodium.");
                return EX_OSERR;
        }

        if (job == JOB_SERVE || job == JOB_CHECK_CONFIG || job == JOB_DESCRIBE_CONFIG)
                return run_with_config(&paths, job);
        return run_offline(&paths, job);
}
