#include "authtok/provider/provider.h"

#include "authtok/bus/second-factor.h"
#include "authtok/cli/input.h"
#include "authtok/provider/loopback.h"
#include "common/host/subprocess.h"
#include "common/protocol/bus-names.h"

/* Over ssh, a display is most likely not the one that the person sits at. */
#define HAS_BROWSER \
        "[ -n \"$BROWSER\" ] || { [ -n \"$DISPLAY$WAYLAND_DISPLAY\" ] && [ -z \"$SSH_CONNECTION\" ] && command -v xdg-open; }"
/* In the background, since a browser that is newly started does not return. */
#define OPEN_URL "browser=${BROWSER%%:*}; ${browser:-xdg-open} \"$1\" >/dev/null 2>&1 &"

static bool shell(const char *script, const char *argument) {
        SUBPROCESS(sh);

        return subprocess_run(&sh, ARGUMENTS("/bin/sh", "-c", script, "sh", argument)) == 0;
}

static Status set_text(json_t *options, const char *key, const char *text) {
        return json_object_set_new(options, key, json_string(text)) == 0
                       ? STATUS_DONE
                       : fail(STATUS_REFUSED, "out of memory");
}

static Status offers_code_flow(const char *provider, bool *ret, uint16_t *ret_port) {
        json_auto_t *providers = NULL;
        json_t *known;
        size_t i;

        TRY(client_call(BUS_AUTH, "ListProviders", "a{sv}", json_pack("[{}]"), &providers));
        json_array_foreach(providers, i, known)
                if (streq(json_text(known, "name"), provider)) {
                        *ret = json_is_true(json_object_get(known, "code_flow"));
                        *ret_port = (uint16_t) json_number(known, "redirect_port");
                }
        return STATUS_DONE;
}

static Status begin(const char *provider, const char *redirect_uri, json_t **ret) {
        return client_call(BUS_AUTH, "BeginProviderLogin", "sa{sv}",
                           json_pack("[s{ss*}]", provider, "redirect_uri", redirect_uri), ret);
}

static Status go_by_browser(const char *provider, uint16_t port, json_t *options, json_t **ret_prompt) {
        _cleanup_(loopback_close) Loopback loopback = { .fd = -1, .port = port };
        _cleanup_(query_wipe) Query query, value;

        TRY(loopback_open(&loopback));
        TRY(begin(provider, loopback.uri, ret_prompt));

        const json_t *oidc_prompt = *ret_prompt;
        notice("Sign in in your browser. If it does not open, use --device, or go to");
        notice("%s", json_text(oidc_prompt, "url"));
        (void) shell(OPEN_URL, json_text(oidc_prompt, "url"));
        TRY(loopback_await(&loopback, json_text(oidc_prompt, "state"), json_number(oidc_prompt, "expires_in"),
                           &query));

        if (url_get_parameter(query.text, "iss", value.text, sizeof value.text))
                TRY(set_text(options, "iss", value.text));
        if (!url_get_parameter(query.text, "code", value.text, sizeof value.text))
                return fail(STATUS_REFUSED, "the provider says %s",
                            url_get_parameter(query.text, "error", value.text, sizeof value.text)
                                    ? value.text
                                    : "nothing");
        TRY(set_text(options, "code", value.text));
        return set_text(options, "state", json_text(oidc_prompt, "state"));
}

static Status go_by_code(const char *provider, json_t **ret_prompt) {
        TRY(begin(provider, NULL, ret_prompt));
        notice("Open %s and enter the code %s", json_text(*ret_prompt, "url"),
               json_text(*ret_prompt, "user_code"));
        return STATUS_DONE;
}

static Status ask_to_link(const char *name, json_t *options) {
        SECRET(password);
        SECRET(typed);

        if (!name)
                TRY(input_line("Link it to which user (name or email)? ", "name", &typed));
        TRY(input_password("authtok password: ", &password));
        TRY(set_text(options, "name", name ?: typed.text));
        return set_text(options, "password", password.text);
}

/* The daemon paces the polls that reach the provider, and ends the attempt when its time is up. */
static Status finish(const char *method, const char *signature, json_t *arguments, const char *expected,
                     Refusal *ret_refusal, json_t **ret_grant) {
        json_auto_t *owned = arguments;
        char all_expected[128];

        snprintf(all_expected, sizeof all_expected, "AuthorizationPending LinkRequired %s", expected);
        for (;;) {
                TRY(client_try(method, signature, json_incref(owned), all_expected, ret_refusal, ret_grant));
                if (streq(ret_refusal->name, "AuthorizationPending")) {
                        usleep(250000);
                        continue;
                }
                if (!streq(ret_refusal->name, "LinkRequired"))
                        return STATUS_DONE;
                if (!isatty(STDIN_FILENO))
                        return fail(STATUS_REFUSED, "%s; to link it, give NAME", ret_refusal->message);
                notice("%s", ret_refusal->message);
                TRY(ask_to_link(NULL, json_array_get(owned, 1)));
        }
}

Status provider_sign_in(const char *provider, const char *name, bool device, json_t *options,
                        json_t **ret_grant) {
        json_auto_t *oidc_prompt = NULL;
        bool by_browser = false;
        uint16_t port = 0;

        if (name)
                TRY(ask_to_link(name, options));
        if (!device && shell(HAS_BROWSER, ""))
                TRY(offers_code_flow(provider, &by_browser, &port));
        TRY(by_browser ? go_by_browser(provider, port, options, &oidc_prompt)
                       : go_by_code(provider, &oidc_prompt));
        return second_factor_call(finish, "FinishProviderLogin", "sa{sv}",
                                  json_pack("[sO]", json_text(oidc_prompt, "attempt"), options), ret_grant);
}
