#include "authtok/doctor/doctor.h"
#include "authtok/cli/input.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "authtok/pam/services.h"
#include "common/util/words.h"

/* Later ones use what earlier ones have learnt. The store comes before the daemon, whose start would have
 * systemd put some of its modes right. */
static const struct {
        const char *name;
        void (*run)(Doctor *doctor);
} checks[] = {
        { "nss", check_directory }, { "sshd", check_sshd },     { "pam", check_pam },
        { "config", check_config }, { "store", check_store },   { "daemon", check_units },
        { "logind", check_logind }, { "polkit", check_polkit }, { "closer", check_closer },
        { "relay", check_relay },   { "caller", check_caller }, { "account", check_account },
        { "guests", check_guests },
};

static void doctor_clear(Doctor *doctor) {
        json_decref(doctor->sshd);
        json_decref(doctor->config);
}

static const char *option(const Invocation *invocation, const char *key) {
        return json_string_value(json_object_get(invocation->options, key));
}

static Status run(Invocation *invocation) {
        json_auto_t *findings = json_array();
        SECRET(token);

        /* "ssh" is what it is called everywhere else. */
        if (streq(strempty(option(invocation, "service")), "ssh"))
                json_object_set_new(invocation->options, "service", json_string("sshd"));

        _cleanup_(doctor_clear) Doctor doctor = { findings,
                                                  NULL,
                                                  option(invocation, "user"),
                                                  option(invocation, "service"),
                                                  option(invocation, "address"),
                                                  .sshd_service = "sshd" };
        doctor.locker =
                json_object_get(invocation->options, "locker") || service_is_locker(strempty(doctor.service));
        if (json_object_size(invocation->options) > (doctor.service ? 1 : 0) &&
            (!doctor.user || !doctor.service))
                return fail(STATUS_USAGE, "to check a token, give both --user and --service");
        if (doctor.service && !word_is_valid(doctor.service))
                return fail(STATUS_USAGE, "--service: a PAM service's name is " WORD_RULE);
        if (doctor.user)
                TRY(input_token(&token));

        FOREACH_ELEMENT(check, checks) {
                doctor.check = check->name;
                check->run(&doctor);
        }
        doctor.check = "token";
        if (doctor.user)
                check_token(&doctor, token.text, invocation->options);

        output_begin_paging(invocation);
        TRY(print_findings(&doctor, invocation->json));
        return count_faults(&doctor) > 0 ? STATUS_REFUSED : STATUS_DONE;
}

const Command command_doctor = {
        "doctor",
        "",
        "Find why a token does not work, and say how to fix it",
        0,
        0,
        run,
        FLAGS({ "service", "SERVICE", FLAG_TEXT, "service", "Check this PAM service alone" },
              { "user", "USER", FLAG_TEXT, "user", "With --service: also check the token on standard input" },
              { "from", "ADDRESS", FLAG_TEXT, "address", "As if it came from this address" },
              { "locker", NULL, FLAG_TRUE, "locker", "As if the service ran as the user" }),
        .pages = true,
};
