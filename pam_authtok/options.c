#include "pam_authtok/module.h"

static bool apply(Options *options, const char *argument) {
        const struct {
                const char *name;
                bool *flag;
                const char **value;
        } table[] = {
                { "debug", .flag = &options->debug },
                { "password", .flag = &options->password },
                { "provider=", .value = &options->provider },
                { "socket=", .value = &options->socket },
                { "daemon_user=", .value = &options->daemon_user },
                /* pam_get_authtok() reads these two itself. */
                { .name = "use_first_pass" },
                { .name = "try_first_pass" },
        };

        FOREACH_ELEMENT(option, table) {
                if (option->value ? !startswith(argument, option->name) : !streq(argument, option->name))
                        continue;
                if (option->value)
                        *option->value = argument + strlen(option->name);
                if (option->flag)
                        *option->flag = true;
                return true;
        }
        return false;
}

Options options_parse(pam_handle_t *pamh, int argc, const char **argv) {
        Options options = { .socket = WIRE_SOCKET_PATH, .daemon_user = "authtok" };

        for (int i = 0; i < argc; i++)
                if (!apply(&options, argv[i]))
                        pam_syslog(pamh, LOG_ERR, "unknown option: %s", argv[i]);
        return options;
}
