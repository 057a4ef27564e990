#include "authtok/bus/client.h"
#include "authtok/doctor/doctor.h"

#define ISSUE_ANOTHER "issue another"

static const struct {
        const char *reason, *meaning, *fix;
} reasons[] = {
        { "malformed-token", "it is not a token, or is mistyped or cut short", "copy it again" },
        { "unknown-token", "it was not issued on this machine, or ended so long ago that it is forgotten",
          ISSUE_ANOTHER },
        { "token-expired", "it has expired", ISSUE_ANOTHER ", perhaps with a longer --ttl" },
        { "session-revoked", "its session was revoked",
          "see who did it with \"authtok audit --user NAME\", and " ISSUE_ANOTHER },
        { "session-evicted", "its user has signed in too many times since",
          "sign in again, or raise max_sessions" },
        { "token-replaced", "a refresh has replaced it", "use the newer one" },
        { "token-reused", "it is spent, and giving it at a prompt would revoke its session",
          "use its successor" },
        { "cannot-rotate", "it is a refresh token, which cannot rotate here", "use a login token" },
        { "used-up", "it has no uses left", ISSUE_ANOTHER },
        { "wrong-user", "it is another user's", "log in as that user" },
        { "out-of-scope", "its scope does not open this service",
          ISSUE_ANOTHER " with --for and this service's name" },
        { "no-second-factor", "it was made without a second factor",
          "have the user run \"authtok totp enable\" if they have no second factor, and sign in again" },
        { "refresh-limit", "its session or its user has refreshed too often, and it is not spent",
          "try again later. \"authtok user unlock NAME\" clears the user's count, and a new token has a new session" },
        { "address-not-allowed", "it is limited to other addresses",
          "give the client's with --from, or " ISSUE_ANOTHER },
        { "user-disabled", "its user is disabled", "run \"authtok user enable NAME\", and " ISSUE_ANOTHER },
        { "account-changed", "the Unix account was deleted or changed since",
          "run \"authtok user remove NAME\", and " ISSUE_ANOTHER },
        { "account-missing", "the directory is down, or no longer lists the Unix account", DIRECTORY_FIX },
        { "directory-unavailable", "the directory does not answer the daemon", DIRECTORY_FIX },
        { "foreign-uid", "the service does not run as root", "name its user in [callers] of authtokd.conf" },
        { "account-expired", "the Unix account has expired", "chage --expiredate -1 NAME" },
        { "system-account", "this account may have no tokens",
          "set allow_root or allow_system in authtokd.conf" },
        { "not-bound", "its user has no Unix account", "authtok user set NAME --login" },
        { "wrong-audience", "it was made for an application, and opens no prompt", ISSUE_ANOTHER },
};

static void tell_of_refusal(Doctor *doctor, const json_t *explanation) {
        const char *reason = json_text(explanation, "reason"), *detail = json_text(explanation, "detail");
        const char *meaning = "it is not a token of this machine, or its key was dropped",
                   *remedy = ISSUE_ANOTHER;

        FOREACH_ELEMENT(known, reasons)
                if (streq(known->reason, reason)) {
                        meaning = known->meaning;
                        remedy = known->fix;
                }
        if (doctor->account.exists && words_contain("account-missing directory-unavailable", reason)) {
                meaning = "other programs find the Unix account, and the daemon does not";
                remedy =
                        "its sandbox is in the way, or the directory is slow: see DIRECTORIES in authtokd(8)";
        }
        found(doctor, SEVERITY_FAULT, "%s would refuse it as %s: %s%s%s", doctor->service, reason, meaning,
              isempty(detail) ? "" : "; ", detail);
        fix(doctor, "%s", remedy);
}

static bool caller_reads_shadow(const Doctor *doctor) {
        UnixAccount caller;

        return isempty(doctor->caller) ||
               (unix_account_read(doctor->caller, &caller) &&
                (startswith(caller.groups, "shadow\n") || strstr(caller.groups, "\nshadow\n")));
}

void check_token(Doctor *doctor, const char *token, json_t *asked) {
        json_auto_t *options = json_copy(asked), *explanation = NULL;

        json_object_set_new(options, "service", json_string(doctor->service));
        json_object_set_new(options, "sshd", json_boolean(asks_about_sshd(doctor)));
        json_object_set_new(options, "locker", json_boolean(doctor->locker));
        if (!isempty(doctor->caller))
                json_object_set_new(options, "caller", json_string(doctor->caller));
        if (doctor->account.expiry_day >= 0 && caller_reads_shadow(doctor))
                json_object_set_new(options, "account_expiry", json_integer(doctor->account.expiry_day));
        else if (doctor->account.expiry_day >= 0) {
                found(doctor, SEVERITY_WARNING,
                      "%s cannot read shadow, so %s ignores the Unix account's expiry date", doctor->caller,
                      doctor->service);
                fix(doctor, "to keep the user out, run \"authtok user disable NAME\"");
        }

        if (client_admin("ExplainToken", token, options, &explanation) != STATUS_DONE)
                found(doctor, SEVERITY_FAULT, "the daemon did not say what it makes of it");
        else if (json_is_true(json_object_get(explanation, "accepted")))
                found(doctor, SEVERITY_OK, "the daemon would accept it for %s at %s", doctor->user,
                      doctor->service);
        else
                tell_of_refusal(doctor, explanation);
}
