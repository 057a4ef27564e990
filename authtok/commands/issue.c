#include <shadow.h>
#include <stdio.h>
#include <time.h>

#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "authtok/pam/services.h"
#include "common/host/aging.h"
#include "common/host/pam-stack.h"
#include "common/util/duration.h"

static void warn_of_unknown_services(const json_t *services) {
        for (size_t i = 0; i < json_array_size(services); i++) {
                const char *name = strempty(json_string_value(json_array_get(services, i)));

                if (!pam_service_exists(name))
                        notice("Warning: \"%s\" is neither a scope group (ssh, console, desktop, su, sudo, polkit) "
                               "nor a service in /etc/pam.d.",
                               name);
        }
}

/* Only a service that was named by itself may be news to the administrator. */
static void warn_of_missing_callers(const json_t *session) {
        json_t *service, *named;
        size_t i, j;

        json_array_foreach(json_object_get(session, "without_caller"), i, service) {
                const char *name = strempty(json_string_value(service)), *caller = service_usual_caller(name);

                if (caller)
                        notice("Warning: %s runs PAM as its own user, so it refuses this token until authtokd.conf has "
                               "\"%s = %s\" in [callers].",
                               name, name, caller);
                json_array_foreach(json_object_get(session, "services"), j, named)
                        if (!caller && json_equal(named, service) && service_is_unfamiliar(name) &&
                            pam_service_exists(name))
                                notice("If %s runs PAM as its own user and not as root, name that user in [callers] of "
                                       "authtokd.conf.",
                                       name);
        }
}

/* Only root can see it. Not getspnam(), which could wait for a directory. */
static void warn_of_aging(const json_t *session) {
        _cleanup_(fclosep) FILE *file = fopen(SHADOW, "re");
        const char *user = json_text(session, "user");
        const struct spwd *entry = NULL;

        while (file && (entry = fgetspent(file)) && !streq(entry->sp_namp, user))
                continue;
        if (!entry)
                return;

        const PasswordAge age = { entry->sp_lstchg, entry->sp_max, entry->sp_inact, entry->sp_pwdp[0] };
        if (aging_on(&age, json_number(session, "expires_at") * SECOND / DAY) != AGING_BARS_LOGIN ||
            !aging_is_enforced("sshd"))
                return;
        notice("Warning: %s pam_unix will refuse every login to this account, since its password has aged.",
               aging_on(&age, time(NULL) * SECOND / DAY) == AGING_BARS_LOGIN ? "as things stand,"
                                                                             : "before this token expires,");
        notice("To end that, run: chage --lastday -1 --maxdays -1 %s", user);
}

static void print_guest(const json_t *guest, bool keep_home) {
        const json_t *groups = json_object_get(guest, "groups");
        const char *home = json_text(guest, "home");

        notice("The guest account %s%s%s. It closes when its last token expires or is revoked.",
               streq(home, "unchanged") ? "stays open"
               : streq(home, "kept")    ? "is open, with its old home folder"
                                        : "is open, with a new home folder",
               json_array_size(groups) > 1 ? ", in the groups "
               : groups                    ? ", in the group "
                                           : "",
               output_format(groups, FORMAT_PLAIN).text);
        if (streq(home, "kept"))
                notice("Warning: whatever the guest left there works again, such as SSH keys, user units and lines in .profile. So may keys that they gave to others.");
        else if (keep_home && streq(home, "fresh"))
                notice("There was no archived home folder to keep.");
}

static void print_summary(const json_t *session, bool keep_home) {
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
        if (streq(json_text(session, "kind"), "refresh")) {
                notice("It works once, and each use gives the next. \"authtok ssh --save\" keeps track of them.");
                notice("Do not give it to Ansible as a password, or to plink with a command: they do not show the next.");
        }
        if (json_object_get(session, "guest"))
                print_guest(json_object_get(session, "guest"), keep_home);
        notice("To take it back: authtok revoke %s",
               output_session_id(stderr, json_text(session, "session_id")));
}

static Status run(Invocation *invocation) {
        json_auto_t *session = NULL;

        TRY(client_admin("Issue", invocation->arguments[0], invocation->options, &session));
        warn_of_unknown_services(json_object_get(session, "services"));
        warn_of_missing_callers(session);
        warn_of_aging(session);
        json_object_del(session, "services");
        json_object_del(session, "without_caller");
        if (invocation->json)
                return output_json(session);

        puts(json_text(session, "token"));
        print_summary(session, json_object_get(invocation->options, "keep_home"));
        return STATUS_DONE;
}

const Command command_issue = {
        "issue",
        "USER",
        "Make a token for a Unix account, or for a guest",
        1,
        1,
        run,
        FLAGS({ "for", "SCOPE", FLAG_LIST, "scope",
                "ssh, console, desktop, su, sudo, polkit or a PAM service" },
              { "ttl", "DURATION", FLAG_DURATION, "ttl", "How long it lasts: " DURATION_EXAMPLES },
              { "uses", "N", FLAG_COUNT, "uses", "How many prompts it may answer" },
              { "from", "CIDR", FLAG_LIST, "from", "The addresses that it works from" },
              { "label", "TEXT", FLAG_TEXT, "label", "A note to show in listings" },
              { "kind", "KIND", FLAG_TEXT, "kind",
                "login (the default), access (a JWT) or refresh (rotates)" },
              { "end-at-expiry", NULL, FLAG_TRUE, "end_at_expiry", "Close its logins when it expires" },
              { "guest", NULL, FLAG_TRUE, "guest", "Make the account, and close it with its last token" },
              { "group", "GROUP", FLAG_LIST, "groups", "Put the guest in this group; may be repeated" },
              { "keep-home", NULL, FLAG_TRUE, "keep_home",
                "Give the guest their old home, with any keys in it" }),
};
