#include "common/config/relay-config.h"

#include "common/protocol/url.h"
#include "common/util/text.h"

#define PROVIDER_PREFIX "provider "
#define GOOGLE_ISSUER "https://accounts.google.com"

/* Every key here may be left empty. */
static bool store_if(bool good, const Setting *key, const char *value, void *field) {
        return (good || isempty(value)) && text_copy(value, field, key->size);
}

static bool parse_text(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "printable text");
        return store_if(text_is_printable(value), key, value, field);
}

static bool parse_address(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "an email address alone, such as authtok@example.org");
        return store_if(text_is_address(value), key, value, field);
}

static bool parse_path(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "an absolute path");
        return store_if(value[0] == '/', key, value, field);
}

static bool parse_secret(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "an absolute path, or the name of a systemd credential");
        return store_if(value[0] == '/' || !strchr(value, '/'), key, value, field);
}

static bool parse_server(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "smtp://HOST:PORT for STARTTLS, or smtps://HOST:PORT for implicit TLS");
        return store_if(url_is_plain(value) && !strchr(value, '@') &&
                                (startswith(value, "smtp://") || startswith(value, "smtps://")),
                        key, value, field);
}

static bool parse_issuer(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "an https:// URL without a query");
        return store_if(url_is_secure(value) && !strpbrk(value, "?#"), key, value, field);
}

static bool parse_endpoint(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "an https:// URL");
        return store_if(url_is_secure(value) && !strchr(value, '#'), key, value, field);
}

/* Whoever signs in must be able to listen on it. */
static bool parse_port(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "a port from 1024 to 65535, or 0 for any");
        return text_to_number(value, 0, 0, field) || text_to_number(value, 1024, UINT16_MAX, field);
}

static bool parse_template(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        const char *placeholder = strstr(value, CODE_PLACEHOLDER);
        char sample[SETTING_SIZE] = "";

        DESCRIBE(ret_allowed, "an https:// URL with " CODE_PLACEHOLDER " in it once");
        if (placeholder && TEXT_COPY(value, sample))
                memset(sample + (placeholder - value), '0', strlen(CODE_PLACEHOLDER));
        return store_if(url_is_secure(sample), key, value, field);
}

static bool parse_domains(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "domain names, such as example.org");
        *(char *) field = 0;
        return !strpbrk(value, "@:/") && words_add_all(field, key->size, value);
}

#define MAIL(member) SETTING_FIELD(MailConfig, member)
static const Setting mail_settings[] = {
        { "mail", "server", "", parse_server, MAIL(server) },
        { "mail", "tls", "yes", parse_boolean, MAIL(tls) },
        { "mail", "ca_file", "", parse_path, MAIL(ca_file) },
        { "mail", "user", "", parse_text, MAIL(user) },
        { "mail", "password_file", "", parse_secret, MAIL(password_file) },
        { "mail", "from", "", parse_address, MAIL(from) },
        { "mail", "reset_url", "", parse_template, MAIL(reset_url) },
        { "mail", "verify_url", "", parse_template, MAIL(verify_url) },
        {},
};

#define PROVIDER(member) SETTING_FIELD(Provider, member)
static const Setting provider_settings[] = {
        { "provider", "preset", "none", parse_choice, PROVIDER(preset), 1, 1, "google none" },
        { "provider", "issuer", "", parse_issuer, PROVIDER(issuer) },
        { "provider", "ca_file", "", parse_path, PROVIDER(ca_file) },
        { "provider", "client_id", "", parse_text, PROVIDER(client.id) },
        { "provider", "client_secret_file", "", parse_secret, PROVIDER(client.secret_file) },
        { "provider", "device_client_id", "", parse_text, PROVIDER(device_client.id) },
        { "provider", "device_client_secret_file", "", parse_secret, PROVIDER(device_client.secret_file) },
        { "provider", "domains", "", parse_domains, PROVIDER(domains) },
        { "provider", "device_endpoint", "", parse_endpoint, PROVIDER(device_endpoint) },
        { "provider", "redirect_port", "0", parse_port, PROVIDER(redirect_port) },
        { "provider", "trust_unverified_email", "no", parse_boolean, PROVIDER(trust_unverified_email) },
        {},
};

bool relay_config_set_defaults(RelayConfig *config) {
        return settings_set_defaults(mail_settings, &config->mail);
}

bool relay_config_has_section(const char *section) {
        return streq(section, "mail") || startswith(section, PROVIDER_PREFIX);
}

bool relay_config_has_key(const char *section, const char *name) {
        return settings_find(streq(section, "mail") ? mail_settings : provider_settings, name);
}

const Provider *provider_find(const RelayConfig *config, const char *name) {
        for (size_t i = 0; i < config->n_providers; i++)
                if (streq(config->providers[i].name, name))
                        return &config->providers[i];
        return NULL;
}

static Provider *find_or_add(RelayConfig *config, const char *name) {
        const Provider *known = provider_find(config, name);

        if (known)
                return &config->providers[known - config->providers];
        if (config->n_providers == PROVIDERS_MAX || !word_is_valid(name) || strpbrk(name, ":@/"))
                return NULL;

        Provider *provider = &config->providers[config->n_providers++];
        settings_set_defaults(provider_settings, provider);
        TEXT_COPY(name, provider->name);
        if (streq(name, "google"))
                TEXT_COPY(name, provider->preset);
        return provider;
}

bool relay_config_set(RelayConfig *config, const SettingLine *line, ConfigError *ret_error) {
        if (streq(line->section, "mail"))
                return settings_set(mail_settings, &config->mail, line, ret_error);

        Provider *provider = find_or_add(config, line->section + strlen(PROVIDER_PREFIX));
        if (provider)
                return settings_set(provider_settings, provider,
                                    &(SettingLine){ line->number, "provider", line->name, line->value },
                                    ret_error);

        DESCRIBE(ret_error, "[%s]: allowed: %d providers, each named with letters, digits and . _ -",
                 line->section, PROVIDERS_MAX);
        return false;
}

static const char *mail_fault(const MailConfig *mail) {
        if (isempty(mail->server))
                return isempty(mail->from) ? NULL : "server is missing";
        if (isempty(mail->from))
                return "from is missing";
        if (isempty(mail->user) != isempty(mail->password_file))
                return "user and password_file go together";
        if (!mail->tls && !(startswith(mail->server, "smtp://") && url_is_loopback(mail->server)))
                return "\"tls = no\" is allowed only for smtp://localhost";
        return NULL;
}

static const char *provider_fault(const Provider *provider) {
        if (isempty(provider->issuer))
                return "issuer is missing";
        if (isempty(provider_client(provider, true)->id))
                return "client_id is missing";
        if (isempty(provider->device_client.id) && !isempty(provider->device_client.secret_file))
                return "device_client_id is missing";
        return NULL;
}

bool relay_config_complete(RelayConfig *config, const char *path, ConfigError *ret_error) {
        const char *fault = mail_fault(&config->mail);

        if (fault)
                DESCRIBE(ret_error, "%s: [mail]: %s", path, fault);

        for (Provider *p = config->providers; !fault && p < config->providers + config->n_providers; p++) {
                if (provider_is_google(p) && isempty(p->issuer))
                        TEXT_COPY(GOOGLE_ISSUER, p->issuer);
                fault = provider_fault(p);
                if (fault)
                        DESCRIBE(ret_error, "%s: [" PROVIDER_PREFIX "%s]: %s", path, p->name, fault);
        }
        return !fault;
}

static bool on_line(const SettingLine *line, void *config, ConfigError *ret_error) {
        return !relay_config_has_section(line->section) || relay_config_set(config, line, ret_error);
}

bool relay_config_load(const char *path, RelayConfig *ret, ConfigError *ret_error) {
        *ret = (RelayConfig){};
        return relay_config_set_defaults(ret) && settings_read_file(path, on_line, ret, ret_error) &&
               relay_config_complete(ret, path, ret_error);
}
