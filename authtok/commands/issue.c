#include <stdio.h>

#include "authtok/client.h"
#include "authtok/commands.h"
#include "authtok/doctor/pam-stack.h"
#include "authtok/output.h"
#include "common/duration.h"

static void warn_of_unknown_services(const json_t *services) {
        for (size_t i = 0; i < json_array_size(services); i++) {
                const char *name = strempty(json_string_value(json_array_get(services, i)));

                if (!pam_service_exists(name))
                        notice("Warning: \"%s\" is neither a scope group (ssh, console, desktop, su, sudo, polkit) "
                               "nor a service in /etc/pam.d.",
                               name);
        }
}

static void print_summary(const json_t *session) {
        const json_t *networks = json_object_get(session, "from");
        int64_t lifetime = json_number(session, "expires_at") - json_number(session, "created_at");
        int64_t uses = json_number(session, "uses_left");
        char limit[48] = "";

        if (uses > 0)
                snprintf(limit, sizeof limit, ", for %jd use%s", (intmax_t) uses, plural(uses));
        notice("This token opens %s for %s%s%s%s, and expires in %s.",
               output_format(json_object_get(session, "scope"), FORMAT_PLAIN).text,
               json_text(session, "user"), networks ? " from " : "",
               output_format(networks, FORMAT_PLAIN).text, limit, duration_words(lifetime * SECOND).text);
        if (streq(json_text(session, "kind"), "refresh"))
                notice("It works once, and each use gives the next. \"authtok ssh --save\" keeps track of them.");
        notice("To take it back: authtok revoke %s", json_text(session, "session_id"));
}

static Status run(Invocation *invocation) {
        json_auto_t *session = NULL;

        TRY(client_admin("Issue", invocation->arguments[0], invocation->options, &session));
        warn_of_unknown_services(json_object_get(session, "services"));
        json_object_del(session, "services");
        if (invocation->json)
                return output_json(session);

        puts(json_text(session, "token"));
        print_summary(session);
        return STATUS_DONE;
}

const Command command_issue = {
        "issue",
        "USER",
        "Make a token for a Unix account",
        1,
        1,
        run,
        FLAGS({ "for", "SCOPE", FLAG_LIST, "scope",
                "What it opens: ssh, console, desktop, su, sudo, polkit, or a PAM service" },
              { "ttl", "DURATION", FLAG_DURATION, "ttl", "How long it lasts: " DURATION_EXAMPLES },
              { "uses", "N", FLAG_COUNT, "uses", "How many logins it is good for" },
              { "from", "CIDR", FLAG_LIST, "from", "The addresses that it works from" },
              { "label", "TEXT", FLAG_TEXT, "label", "A note to show in listings" },
              { "kind", "KIND", FLAG_TEXT, "kind",
                "login (typable; the default), access (a JWT) or refresh (rotates)" },
              { "end-at-expiry", NULL, FLAG_TRUE, "end_at_expiry", "Close its logins when it expires" }),
};
