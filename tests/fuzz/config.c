/* authtokd.conf. Then, after a NUL each: a duration, networks, an address, a scope and a service. */

#include "authtokd/crypto/hmac.h"
#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/user/scope.h"
#include "common/protocol/url.h"
#include "common/util/text.h"
#include "tests/fuzz/fuzz.h"

static Config *defaults;

/* An input must not choose which file is opened. */
const char *__wrap_hmac_secret_read(const char *path, HmacSecret *ret);
const char *__wrap_hmac_secret_read(const char *path, HmacSecret *ret) {
        return streq(path, "/secret") ? NULL : "it is too short";
}

void fuzz_set_up(void) {
        defaults = config_load(NULL, &(ConfigError){});
        CHECK(defaults);
}

static void check_words(const char *set) {
        char again[4096] = "";

        CHECK(WORDS_ADD_ALL(again, set) && streq(again, set));
}

static void check_groups(const Groups *groups) {
        CHECK(groups->count <= GROUPS_MAX);
        for (const Group *group = groups->entries; group < groups->entries + groups->count; group++) {
                CHECK(word_is_valid(group->name) && groups_find(groups, group->name) == group->members);
                check_words(group->members);
        }
}

static void check_relay(const RelayConfig *relay) {
        const MailConfig *mail = &relay->mail;

        CHECK_IF(mail->server[0], text_is_address(mail->from) && startswith(mail->server, "smtp"));
        CHECK_IF(mail->server[0] && !mail->tls, url_is_loopback(mail->server));
        CHECK_IF(mail->reset_url[0], strstr(mail->reset_url, CODE_PLACEHOLDER));
        CHECK(relay->n_providers <= PROVIDERS_MAX);
        for (const Provider *p = relay->providers; p < relay->providers + relay->n_providers; p++) {
                CHECK(word_is_valid(p->name) && provider_find(relay, p->name) == p);
                CHECK(url_is_secure(p->issuer) && !isempty(provider_client(p, true)->id));
        }
}

static void check_config(const Config *config, const char *text) {
        CHECK_IF(config->allow_root, strstr(text, "allow_root"));
        CHECK_IF(config->allow_system, strstr(text, "allow_system"));
        CHECK(config->first_uid >= 1 && config->password_min_length >= 6);
        CHECK(config->password_history >= 0 && config->password_history <= PASSWORD_HISTORY_MAX);
        CHECK(config->login_lifetime >= SECOND && config->login_lifetime <= DURATION_MAX);
        CHECK(config->clock_skew <= 30 * SECOND && config->refresh_grace <= 5 * MINUTE);
        CHECK(config->hash_threads >= 1 && config->hash_passes >= 1 && config->hash_memory_mib >= 1);
        CHECK(algorithm_find(config->algorithm) && word_is_valid(config->issuer));
        CHECK_IF(streq(config->algorithm, "HS256"), streq(config->hs256_secret_file, "/secret"));
        check_words(config->default_scope);
        check_words(config->sign_in_scope);
        check_groups(&config->scopes);
        check_groups(&config->roles);
        check_relay(&config->relay);
}

static Config *load(const char *text, size_t size) {
        const char *path = as_file(text, size);
        ConfigError error = {};
        RelayConfig relay;

        Config *config = config_load(path, &error);
        if (!config) {
                CHECK(startswith(error.text, path) && strlen(error.text) > strlen(path) + 4);
                return NULL;
        }
        CHECK(strlen(text) == size || size >= 4096);
        check_config(config, text);

        /* The relay reads the file for itself, and must come to the same. */
        CHECK(relay_config_load(path, &relay, &error));
        CHECK(relay.n_providers == config->relay.n_providers && relay.mail.tls == config->relay.mail.tls &&
              streq(relay.mail.server, config->relay.mail.server));
        return config;
}

static void check_duration(const char *text) {
        char twice[512];
        usec_t span = -1, other;

        if (!duration_parse(text, &span)) {
                CHECK(span == -1);
                return;
        }
        CHECK(span >= 0 && span <= DURATION_MAX && strpbrk(text, "0123456789") && !strchr(text, '-'));
        CHECK(duration_parse(duration_words(span).text, &other) && other <= span &&
              span - other < SECOND + span / 24);
        if (snprintf(twice, sizeof twice, "%s %s", text, text) < (int) sizeof twice)
                CHECK(duration_parse(twice, &other) ? other == 2 * span : 2 * span > DURATION_MAX);
}

static void check_networks(Flow *flow, const char *input, const char *address) {
        char networks[NETWORKS_SIZE], again[NETWORKS_SIZE], normal[ORIGIN_SIZE], customer[ORIGIN_SIZE];
        bool is_address = address_normalize(address, normal);

        if (is_address) {
                CHECK(address_normalize(normal, again) && streq(again, normal));
                address_to_customer(normal, customer);
                CHECK(!isempty(customer) && networks_allow(customer, normal));
                CHECK(networks_allow("0.0.0.0/0", normal) != networks_allow("::/0", normal));
                CHECK(networks_allow("10.128.0.0/9", normal) ==
                      (startswith(normal, "10.") && strtol(normal + 3, NULL, 10) >= 128));
        }
        if (networks_parse(flow, input, networks) != VERDICT_OK)
                return;

        CHECK(networks_parse(flow, networks, again) == VERDICT_OK && streq(again, networks));
        CHECK(!networks_allow(networks, ""));
        CHECK_IF(is_address, networks_allow(networks, normal) == networks_allow(input, normal));
        FOREACH_WORD(network, networks) {
                *strchr(network.text, '/') = 0;
                CHECK(networks_allow(networks, network.text));
        }
}

static void check_scope(Flow *flow, const char *input, const char *service) {
        const Config *config = flow->context->config;
        const Caller root = { .privileged = true };
        char scope[SCOPE_SIZE];

        if (scope_parse(flow, input, scope) != VERDICT_OK)
                return;
        check_words(scope);
        FOREACH_WORD(word, input)
                CHECK(words_contain(scope, word.text));
        FOREACH_WORD(word, scope)
                CHECK(words_contain(input, word.text));

        /* What a user may ask for opens nothing that signing in does not. */
        if (scope_for_sign_in(flow, &(UserRecord){}, input, scope) == VERDICT_OK)
                CHECK_IF(scope_opens(config, scope, service, &root),
                         sign_in_scope_opens(config, &(UserRecord){}, service, &root));
}

void fuzz_one(const char *data, size_t size) {
        _cleanup_(config_freep) Config *config = load(data, strlen(data));
        Flow flow = { .context = &(Context){ .config = config ?: defaults } };
        Parts parts = { data, data + size };

        if (strlen(next_part(&parts)) < size)
                config_free(load(data, size));
        check_duration(next_part(&parts));

        const char *networks = next_part(&parts), *address = next_part(&parts);
        const char *scope = next_part(&parts), *service = next_part(&parts);
        check_networks(&flow, networks, address);
        check_scope(&flow, scope, service);
        CHECK(text_is_printable(flow.report.message));
}
