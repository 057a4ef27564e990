#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <sodium.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sysexits.h>

#include "authtokd/daemon.h"
#include "authtokd/log.h"
#include "build-config.h"
#include "common/json.h"
#include "common/wire.h"

#define EXIT_USAGE 2

DEFINE_CLEANUP(Config *, config_free)

static const char usage[] =
        "Usage: authtokd [OPTION]...\n"
        "Keeps authtok's users and sessions, and checks tokens. systemd starts it when it is needed.\n\n"
        "  --check-config     Check the configuration, and exit\n"
        "  --config FILE      Read FILE in place of " CONFIG_FILE "\n"
        "  --state-dir DIR    Keep the store and the keys in DIR, in place of " STATE_DIR "\n"
        "  --deleted-dir DIR  Look for marks of deleted accounts in DIR, in place of " DELETED_DIR "\n"
        "  --socket PATH      Listen at PATH, unless systemd passes a socket\n"
        "  --help, --version\n";

/* Returns an exit status if there is nothing more to do, and otherwise -1. */
static int parse_arguments(int argc, char **argv, Paths *paths, bool *check_only) {
        static const struct option options[] = {
                { "check-config", no_argument, NULL, 'k' },      { "config", required_argument, NULL, 'c' },
                { "state-dir", required_argument, NULL, 'd' },   { "socket", required_argument, NULL, 's' },
                { "deleted-dir", required_argument, NULL, 'm' }, { "help", no_argument, NULL, 'h' },
                { "version", no_argument, NULL, 'v' },           {},
        };

        for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) >= 0;)
                switch (option) {
                case 'k':
                        *check_only = true;
                        break;
                case 'c':
                        paths->config = optarg;
                        break;
                case 'd':
                        paths->state = optarg;
                        break;
                case 'm':
                        paths->marks = optarg;
                        break;
                case 's':
                        paths->socket = optarg;
                        break;
                case 'h':
                        fputs(usage, stdout);
                        return EXIT_SUCCESS;
                case 'v':
                        puts("authtokd " PROJECT_VERSION);
                        return EXIT_SUCCESS;
                default:
                        return EXIT_USAGE;
                }

        if (optind == argc)
                return -1;
        fputs(usage, stderr);
        return EXIT_USAGE;
}

int main(int argc, char **argv) {
        Paths paths = { .state = STATE_DIR, .marks = DELETED_DIR, .socket = WIRE_SOCKET_PATH };
        bool check_only = false;
        ConfigError error;

        int status = parse_arguments(argc, argv, &paths, &check_only);
        if (status >= 0)
                return status;

        umask(0077);
        signal(SIGPIPE, SIG_IGN);
        log_open();
        json_use_wiping_allocator();
        json_object_seed(0);
        if (sodium_init() < 0) {
                log_error("Cannot start libsodium.");
                return EX_OSERR;
        }

        if (!paths.config && (access(CONFIG_FILE, F_OK) == 0 || errno != ENOENT))
                paths.config = CONFIG_FILE;
        _cleanup_(config_freep) Config *config = config_load(paths.config, &error);
        if (!config) {
                log_error("%s", error.text);
                return check_only ? EXIT_FAILURE : EX_CONFIG;
        }
        if (!check_only)
                return daemon_run(&paths, config);

        if (paths.config)
                printf("%s is good.\n", paths.config);
        else
                puts("There is no " CONFIG_FILE ": the defaults apply.");
        return EXIT_SUCCESS;
}
