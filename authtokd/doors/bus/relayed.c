#include "authtokd/doors/bus/method.h"

#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/pam/provider-sign-in.h"
#include "authtokd/flows/sign-in/mail.h"
#include "authtokd/flows/sign-in/recovery.h"

static Verdict request_mail(Flow *flow, Purpose purpose, const json_t *arguments) {
        TRY(options_read_origin(flow, arguments));
        return flow_request_mail(flow, purpose, argument(arguments, 0));
}

Verdict method_request_reset(Flow *flow, const json_t *arguments, json_t **ret) {
        return flow_request_mail(flow, PURPOSE_RESET, argument(arguments, 0));
}

Verdict method_request_reset_with_options(Flow *flow, const json_t *arguments, json_t **ret) {
        return request_mail(flow, PURPOSE_RESET, arguments);
}

Verdict method_request_verification(Flow *flow, const json_t *arguments, json_t **ret) {
        return request_mail(flow, PURPOSE_VERIFY, arguments);
}

Verdict method_reset_password(Flow *flow, const json_t *arguments, json_t **ret) {
        return flow_reset_password(flow, argument(arguments, 0), argument(arguments, 1));
}

Verdict method_make_reset_code(Flow *flow, const json_t *arguments, json_t **ret) {
        usec_t lifetime = flow->context->config->code_lifetime;
        _cleanup_(code_wipe) Code code;

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(flow_make_reset_code(flow, argument(arguments, 0), &code));
        return result(json_pack("{ss ss sI}", "code", code.text, "user", argument(arguments, 0), "expires_at",
                                (json_int_t) ((flow->now.wall + lifetime) / SECOND)),
                      ret);
}

Verdict method_verify_email(Flow *flow, const json_t *arguments, json_t **ret) {
        const char *address = NULL, *password = NULL;
        UserRecord user;

        TRY(options_read(flow, arguments,
                         OPTIONS({ "password", .text = &password }, ORIGIN_OPTIONS(flow, address))));
        TRY(forward(flow, address));
        TRY(flow_verify_email(flow, argument(arguments, 0), password, &user));
        return result(json_pack("{ss ss}", "name", user.name, "email", user.email), ret);
}

static json_t *view_provider(const Provider *provider) {
        json_t *view = json_pack("{ss ss sb}", "name", provider->name, "issuer", provider->issuer,
                                 "code_flow", !isempty(provider->client.id));

        return provider->redirect_port
                       ? view_with(view, "redirect_port", json_integer(provider->redirect_port))
                       : view;
}

Verdict method_list_providers(Flow *flow, const json_t *arguments, json_t **ret) {
        const RelayConfig *config = &flow->context->config->relay;
        json_auto_t *views = json_array();

        TRY(options_read(flow, arguments, NO_OPTIONS));
        for (const Provider *p = config->providers; p < config->providers + config->n_providers; p++)
                if (json_array_append_new(views, view_provider(p)) < 0)
                        return VERDICT_FAULT;
        return result(TAKE(views), ret);
}

Verdict method_begin_provider_login(Flow *flow, const json_t *arguments, json_t **ret) {
        const char *address = NULL, *redirect_uri = NULL;
        OidcPrompt oidc_prompt;

        TRY(options_read(flow, arguments,
                         OPTIONS({ "redirect_uri", .text = &redirect_uri }, ORIGIN_OPTIONS(flow, address))));
        TRY(forward(flow, address));
        TRY(flow_begin_provider_sign_in(flow, argument(arguments, 0), redirect_uri, &oidc_prompt));

        json_t *view = json_pack("{ss ss sI}", "attempt", oidc_prompt.id, "url", oidc_prompt.url,
                                 "expires_in", (json_int_t) (oidc_prompt.lifetime / SECOND));
        if (redirect_uri)
                return result(view_with_text(view, "state", oidc_prompt.state), ret);
        view = view_with_text(view, "user_code", oidc_prompt.user_code);
        return result(view_with(view, "interval", json_integer(oidc_prompt.interval / SECOND)), ret);
}

Verdict method_finish_provider_login(Flow *flow, const json_t *arguments, json_t **ret) {
        ProviderAnswer answer = { argument(arguments, 0) };
        _cleanup_(grant_wipe) Grant grant;
        const char *address = NULL;
        SessionArguments asked = {};

        TRY(options_read(flow, arguments,
                         OPTIONS({ "code", .text = &answer.callback.code },
                                 { "state", .text = &answer.callback.state },
                                 { "iss", .text = &answer.callback.issuer }, { "name", .text = &answer.name },
                                 { "password", .text = &answer.password }, SIGN_IN_ARGUMENTS(asked),
                                 ORIGIN_OPTIONS(flow, address))));
        TRY(forward(flow, address));
        TRY(flow_finish_provider_sign_in(flow, &answer, sign_in_options_of(&asked, arguments), &grant));
        return result(view_grant(flow, &grant), ret);
}
