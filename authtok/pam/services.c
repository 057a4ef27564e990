#include "authtok/pam/services.h"

#include <pwd.h>

#include "common/util/macros.h"
#include "common/util/words.h"

bool service_is_locker(const char *service) {
        return words_contain(LOCKER_SERVICES, service);
}

bool service_is_unfamiliar(const char *service) {
        return !words_contain(LOGIN_SERVICES " " ELEVATION_SERVICES " polkit-1 " LOCKER_SERVICES, service);
}

/* Not getpwnam(), which would wait for a directory whenever there is none. */
static bool is_local_account(const char *name) {
        _cleanup_(fclosep) FILE *file = fopen("/etc/passwd", "re");

        for (const struct passwd *entry; file && (entry = fgetpwent(file));)
                if (streq(entry->pw_name, name))
                        return true;
        return false;
}

const char *service_usual_caller(const char *service) {
        static const struct {
                const char *in_name, *account, *on_debian;
        } servers[] = {
                { "nginx", "nginx", "www-data" },         { "apache", "apache", "www-data" },
                { "httpd", "apache", "www-data" },        { "postgres", "postgres", "postgres" },
                { "pgbouncer", "pgbouncer", "postgres" }, { "squid", "squid", "proxy" },
        };

        FOREACH_ELEMENT(server, servers)
                if (strstr(service, server->in_name))
                        return is_local_account(server->account) ? server->account : server->on_debian;
        return NULL;
}
