/* Servers that run PAM as their own user, which [callers] must name. */

#include <pwd.h>
#include <time.h>

#include "authtok/bus/client.h"
#include "authtok/doctor/doctor.h"
#include "authtok/pam/services.h"
#include "common/util/text.h"

#define FIRST_UID 1000
#define TRAIL_SECONDS (24L * 3600)

/* The latest system account that was refused for not being root. A person's is not taken up: they would be
 * choosing the advice. */
static bool find_in_trail(const Doctor *doctor, char ret[USER_NAME_MAX + 1]) {
        json_auto_t *options = json_pack("{ss sI}", "reason", "foreign-uid", "since",
                                         (json_int_t) time(NULL) - TRAIL_SECONDS),
                    *entries = NULL;
        json_t *entry;
        size_t i;

        if (geteuid() != 0 || !doctor->daemon_answers ||
            client_list("ListAudit", options, (Paging){ "before", "id", 100 }, &entries) != STATUS_DONE)
                return false;
        json_array_foreach(entries, i, entry) {
                const char *origin = json_text(entry, "origin");
                const struct passwd *account;
                int64_t uid;

                if (streq(json_text(entry, "service"), doctor->service) && startswith(origin, "uid:") &&
                    text_to_number(origin + strlen("uid:"), 1, FIRST_UID - 1, &uid) &&
                    (account = getpwuid((uid_t) uid)))
                        return text_copy(account->pw_name, ret, USER_NAME_MAX + 1);
        }
        return false;
}

static void check_accounts_exist(Doctor *doctor, json_t *callers) {
        const char *service;
        UnixAccount account;
        json_t *names;

        json_object_foreach(callers, service, names)
                FOREACH_WORD(name, strempty(json_string_value(names)))
                        if ((!doctor->service || streq(service, doctor->service)) &&
                            unix_account_read(name.text, &account) && !account.exists) {
                                found(doctor, SEVERITY_FAULT,
                                      "[callers] names %s for %s, and there is no such Unix account",
                                      name.text, service);
                                fix(doctor, "give the account that the service runs as");
                        }
}

void check_caller(Doctor *doctor) {
        json_t *callers = json_object_get(doctor->config, "callers");

        if (!callers || doctor->directory_hangs)
                return;
        check_accounts_exist(doctor, callers);
        if (!doctor->service || doctor->locker || asks_about_sshd(doctor) ||
            !service_is_unfamiliar(doctor->service))
                return;

        Word named = { .rest = json_text(callers, doctor->service) };
        if (!find_in_trail(doctor, doctor->caller))
                TEXT_COPY(word_next(&named) ? named.text : service_usual_caller(doctor->service),
                          doctor->caller);

        if (isempty(doctor->caller))
                found(doctor, SEVERITY_SKIPPED,
                      "%s is taken to run PAM as root. If it does not, [callers] must name its user",
                      doctor->service);
        else if (words_contain(json_text(callers, doctor->service), doctor->caller))
                found(doctor, SEVERITY_OK, "%s may check anybody's token for %s", doctor->caller,
                      doctor->service);
        else {
                found(doctor, SEVERITY_FAULT, "%s runs PAM as %s, who may check nobody else's token",
                      doctor->service, doctor->caller);
                fix(doctor,
                    "add this to authtokd.conf, and run \"systemctl reload authtokd\":\n[callers]\n%s = %s",
                    doctor->service, doctor->caller);
        }
}
