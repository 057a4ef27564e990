#include "authtok-relay/provider.h"

#include "authtok-relay/discovery.h"
#include "authtok-relay/http.h"
#include "common/protocol/url.h"
#include "common/util/text.h"

typedef struct Call {
        const Provider *provider;
        const json_t *discovery;
        HttpRequest http;

        /* What the request points to. */
        char form[3 * PROVIDER_CODE_MAX + 8192], user[3 * SETTING_SIZE], password[3 * sizeof(Secret)];
} Call;

static void call_wipe(Call *call) {
        explicit_bzero(call, sizeof *call);
}

static bool takes_basic_authentication(const Call *call) {
        const json_t *methods = json_object_get(call->discovery, "token_endpoint_auth_methods_supported");

        for (size_t i = 0; i < json_array_size(methods); i++)
                if (streq(strempty(json_string_value(json_array_get(methods, i))), "client_secret_basic"))
                        return !provider_is_google(call->provider);
        return !methods && !provider_is_google(call->provider);
}

/* RFC 6749, 2.3.1. */
static bool add_secret(Call *call, const char *id, const char *secret) {
        if (!takes_basic_authentication(call))
                return url_append_parameter(call->form, sizeof call->form, "client_secret", secret);

        call->http.user = call->user;
        call->http.password = call->password;
        return url_append_encoded(call->user, sizeof call->user, id) &&
               url_append_encoded(call->password, sizeof call->password, secret);
}

static bool add_form(Job *job, Call *call, bool device, bool with_secret, bool repeat_id) {
        const ProviderClient *client = provider_client(call->provider, device);
        _cleanup_(secret_wipe) Secret secret;
        const char *name;
        json_t *form = json_object_get(job->request, "form"), *value;

        if (!job_read_secret(job, client->secret_file, &secret))
                return false;

        call->form[0] = call->user[0] = call->password[0] = 0;
        call->http.form = call->form;
        bool fits = !with_secret || isempty(secret.text) || add_secret(call, client->id, secret.text);
        if (!call->http.user || repeat_id)
                fits = fits && url_append_parameter(call->form, sizeof call->form, "client_id", client->id);
        json_object_foreach(form, name, value)
                fits = fits && url_append_parameter(call->form, sizeof call->form, name,
                                                    strempty(json_string_value(value)));
        return fits || job_fail(job, PERMANENT, "the request is too long");
}

static bool fetch(Job *job, Call *call) {
        json_auto_t *response = http_fetch(job, &call->http);

        return response && json_object_update(job->reply, response) == 0;
}

static bool locate(Job *job, Call *call) {
        return json_object_set_new(job->reply, "url", json_string(call->http.url)) == 0;
}

/* Google wants the secret only with the polls. Some providers need the client's ID in this form even beside
 * basic authentication. Okta takes it for a second credential, and is asked again without. */
static bool start_device(Job *job, Call *call) {
        if (!add_form(job, call, true, !provider_is_google(call->provider), true) || !fetch(job, call))
                return false;
        if (!call->http.user ||
            !streq(json_text(json_object_get(job->reply, "body"), "error"), "invalid_request"))
                return true;
        return add_form(job, call, true, true, false) && fetch(job, call);
}

static bool get_token(Job *job, Call *call) {
        return add_form(job, call, json_is_true(json_object_get(job->request, "device")), true, false) &&
               fetch(job, call);
}

static bool get_userinfo(Job *job, Call *call) {
        call->http.bearer = json_text(job->request, "access_token");
        if (!text_is_printable(call->http.bearer))
                return job_fail(job, PERMANENT, "the provider's access token is not fit for a header");
        return fetch(job, call);
}

static const struct Operation {
        const char *name, *endpoint;
        bool (*run)(Job *job, Call *call);
} operations[] = {
        { "locate", "authorization_endpoint", locate },    { "keys", "jwks_uri", fetch },
        { "device", DEVICE_ENDPOINT, start_device },       { "token", "token_endpoint", get_token },
        { "userinfo", "userinfo_endpoint", get_userinfo },
};

static bool run(Job *job, const struct Operation *operation) {
        const char *name = json_text(job->request, "provider");
        const Provider *provider = provider_find(&job->config, name);

        if (!provider)
                return job_fail(job, PERMANENT, "authtokd.conf has no [provider %s]", name);

        json_auto_t *discovery = discovery_get(job, provider);
        const char *url =
                discovery ? discovery_endpoint(job, provider, discovery, operation->endpoint) : NULL;
        _cleanup_(call_wipe) Call call = { provider, discovery, { url, provider->ca_file } };
        return url && operation->run(job, &call);
}

bool provider_ask(Job *job, const char *operation) {
        FOREACH_ELEMENT(known, operations)
                if (streq(known->name, operation))
                        return run(job, known);
        return job_fail(job, PERMANENT,
                        "authtok-relay does not know this request: is it older than authtokd?");
}
