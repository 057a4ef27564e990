#pragma once

/* The sections [mail] and [provider NAME]. The relay reads them for itself, so the daemon cannot send it to
 * any other server. Only the relay opens the files that they name. */

#include "common/config/settings.h"
#include "common/util/bounds.h"
#include "common/util/words.h"

#define PROVIDERS_MAX 8
#define SETTING_SIZE 256
#define CODE_PLACEHOLDER "{code}"

typedef struct MailConfig {
        char server[SETTING_SIZE]; /* Empty: there is no mail. */
        bool tls;
        char from[EMAIL_MAX + 1];
        char user[SETTING_SIZE], password_file[SETTING_SIZE], ca_file[SETTING_SIZE];
        char reset_url[SETTING_SIZE], verify_url[SETTING_SIZE];
} MailConfig;

typedef struct ProviderClient {
        char id[SETTING_SIZE], secret_file[SETTING_SIZE];
} ProviderClient;

typedef struct Provider {
        char name[WORD_MAX + 1];
        char preset[16];
        char issuer[SETTING_SIZE], ca_file[SETTING_SIZE];
        ProviderClient client, device_client;
        char domains[2 * SETTING_SIZE];     /* Empty: any. */
        char device_endpoint[SETTING_SIZE]; /* Empty: discovered. */
        int64_t redirect_port;              /* 0: any. */
        bool trust_unverified_email;
} Provider;

typedef struct RelayConfig {
        MailConfig mail;
        size_t n_providers;
        Provider providers[PROVIDERS_MAX];
} RelayConfig;

bool relay_config_set_defaults(RelayConfig *config);
bool relay_config_has_section(const char *section);
/* The section must be one of the relay's. */
bool relay_config_has_key(const char *section, const char *name);
bool relay_config_set(RelayConfig *config, const SettingLine *line, ConfigError *ret_error);

/* After the last line: applies the presets, and checks what takes more than one key. */
bool relay_config_complete(RelayConfig *config, const char *path, ConfigError *ret_error);

/* Reads these sections alone. */
bool relay_config_load(const char *path, RelayConfig *ret, ConfigError *ret_error);

const Provider *provider_find(const RelayConfig *config, const char *name);

static inline bool provider_is_google(const Provider *provider) {
        return streq(provider->preset, "google");
}

static inline const ProviderClient *provider_client(const Provider *provider, bool device) {
        return device && provider->device_client.id[0] ? &provider->device_client : &provider->client;
}
