#include "authtok/commands/commands.h"

#include <stdio.h>

#include "authtok/cli/output.h"
#include "common/util/duration.h"

bool revocation_did_anything(const json_t *revocation) {
        return json_number(revocation, "revoked") > 0 || json_number(revocation, "closed") > 0 ||
               json_object_get(revocation, "close_error") || json_object_get(revocation, "polkit_keeps_for");
}

Status revocation_check(Status status) {
        if (status == STATUS_UNAVAILABLE) {
                notice("Warning: count on nothing being revoked. The tokens may still work.");
                notice("To refuse all tokens until the next boot, even on a full or read-only disk, run as root:");
                notice("  systemctl mask --runtime --now authtokd.socket authtokd.service");
                notice("Unix passwords and SSH keys go on working. \"loginctl terminate-user\" ends open logins.");
        }
        return status;
}

static void warn_of_failure(const json_t *revocation) {
        intmax_t left = json_number(revocation, "not_closed");
        const char *why = json_text(revocation, "close_error");

        if (left > 0)
                notice("Warning: %jd login%s still open: %s.", left, left == 1 ? " is" : "s are", why);
        else if (!isempty(why))
                notice("Warning: sudo tickets, polkit authorizations or processes are left: %s.", why);
        if (!isempty(why))
                notice("The revocation holds, and authtokd will try again.");
}

static void warn_of_polkit(const json_t *revocation) {
        int64_t seconds = json_number(revocation, "polkit_keeps_for");

        if (seconds <= 0)
                return;
        notice("Warning: polkit may keep an authorization that a token gave at a terminal, for up to %s more.",
               duration_words(seconds * SECOND).text);
        notice("It cannot drop that one alone. \"systemctl restart polkit\" drops everybody's.");
}

static void print_guest(const json_t *guest, bool removed) {
        const char *name = json_text(guest, "name"), *state = json_text(guest, "state"),
                   *archive = json_text(guest, "archive");

        if (streq(state, "open"))
                say("The guest account %s stays open, since it has another session.", name);
        else if (streq(state, "gone"))
                say(removed ? "The guest account %s is gone. Its archives stay: see \"authtok archive list\"."
                            : "The account %s was deleted or replaced by hand, and is no longer a guest's.",
                    name);
        else if (streq(state, "closed") && !removed)
                say("Closed the guest account %s%s%s.", name,
                    isempty(archive) ? "" : ". Its home folder is now ", archive);
}

/* The revocation holds, but the command has not done all that it was asked. */
static Status check_guest(const json_t *guest, bool removed) {
        if (!json_object_get(guest, "error") || streq(json_text(guest, "state"), "open"))
                return STATUS_DONE;
        complain("the guest account %s is not %s: %s", json_text(guest, "name"),
                 removed ? "deleted" : "wholly closed", json_text(guest, "error"));
        notice("The revocation holds, and authtokd will try again. \"authtok doctor\" shows whether it has succeeded.");
        return STATUS_UNAVAILABLE;
}

static Status report(const Invocation *invocation, const json_t *revocation, bool removed) {
        intmax_t revoked = json_number(revocation, "revoked"), closed = json_number(revocation, "closed");
        const json_t *guest = json_object_get(revocation, "guest");

        if (invocation->json)
                TRY(output_json(revocation));
        else {
                printf("Revoked %jd session%s, and closed %jd login%s.\n", revoked, plural(revoked), closed,
                       plural(closed));
                print_guest(guest, removed);
        }
        /* What a closed guest had is gone, whatever the first try at it found. */
        if (!streq(json_text(guest, "state"), "closed")) {
                warn_of_failure(revocation);
                warn_of_polkit(revocation);
        }
        return check_guest(guest, removed);
}

Status removal_report(const Invocation *invocation, const json_t *revocation) {
        return report(invocation, revocation, true);
}

Status revocation_report(const Invocation *invocation, const json_t *revocation) {
        return report(invocation, revocation, false);
}
