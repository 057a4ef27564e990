#include "tests/unit/fixture.h"

#include <ctype.h>
#include <stdio.h>

static Config *load(Fixture *fixture, const char *text) {
        ConfigError error;
        Config *config = fixture_load_config(fixture, text, strlen(text), &error);

        if (!config)
                fail_msg("%s", error.text);
        return config;
}

/* Byte for byte but for the groups, so that a key which is added later is compared too. */
static void assert_same(const Config *a, const Config *b) {
        size_t after = offsetof(Config, scopes) + sizeof a->scopes;

        assert_memory_equal(a, b, offsetof(Config, scopes));
        assert_memory_equal((const char *) a + after, (const char *) b + after, sizeof *a - after);
        assert_int_equal(a->scopes.count, b->scopes.count);
        for (const Group *group = a->scopes.entries; group < a->scopes.entries + a->scopes.count; group++)
                assert_string_equal(group->members, strempty(groups_find(&b->scopes, group->name)));
}

static void the_example_shows_the_defaults(void **state) {
        _cleanup_(freep) char *example = read_source_file("packaging/authtokd.conf");
        size_t n_keys = 0;

        for (char *line = example; (line = strstr(line, "\n#")); line++)
                if (isalpha(line[2])) {
                        line[1] = ' ';
                        n_keys++;
                }
        _cleanup_(config_freep) Config *uncommented = load(*state, example), *defaults = load(*state, "");
        assert_true(n_keys > defaults->scopes.count);
        assert_same(uncommented, defaults);
}

static void every_key_sets_its_value(void **state) {
        _cleanup_(config_freep) Config *config = load(
                *state,
                "[tokens]\nlogin_lifetime = 1h 30min\naccess_lifetime = 90s\n"
                "default_scope = su,ssh\nissuer = example\n[accounts]\nallow_root = Yes\nallow_system = on\nfirst_uid = 500\n");

        assert_int_equal(config->login_lifetime, 90 * MINUTE);
        assert_int_equal(config->access_lifetime, 90 * SECOND);
        assert_string_equal(config->default_scope, "su ssh");
        assert_string_equal(config->issuer, "example");
        assert_true(config->allow_root && config->allow_system);
        assert_int_equal(config->first_uid, 500);
}

static void the_way_a_file_was_saved_does_not_matter(void **state) {
        static const char *const variants[] = {
                "\ufeff[accounts]\nfirst_uid = 7\nallow_root = yes\n",
                "[accounts]\r\nfirst_uid = 7\r\nallow_root = yes\r\n",
                "[accounts]\rfirst_uid = 7\rallow_root = yes",
                "  [accounts]\n\tfirst_uid=7  \n    # a comment\n    allow_root = yes\n",
                "[accounts] # who\nfirst_uid = 7 # it's low\nallow_root = yes\t; for now\n",
                "[accounts]\nfirst_uid = \"7\"\nallow_root = 'yes' # \"no\"\n",
                "[accounts]\nfirst_uid = \u201c7\u201d\nallow_root: yes\n",
                "[accounts]\nfirst_uid =\u00a07\nallow_root = yes\u00a0# pasted\n",
        };
        _cleanup_(config_freep) Config *clean = load(*state, "[accounts]\nfirst_uid = 7\nallow_root = yes\n");

        FOREACH_ELEMENT(variant, variants) {
                _cleanup_(config_freep) Config *config = load(*state, *variant);

                assert_same(config, clean);
        }
}

static void an_error_names_file_line_key_and_what_is_allowed(void **state) {
        static const struct {
                const char *text, *place, *allowed;
        } cases[] = {
                { "[tokens]\nlogin_lifetime = soon", "2: login_lifetime", "from 1 s to 100 y" },
                { "[tokens]\r\n\r\naccess_lifetime = 0", "3: access_lifetime", "from 1 s to 100 y" },
                { "[tokens]\ndefault_scope =", "2: default_scope", "one or more names" },
                { "[tokens]\nissuer = a b", "2: issuer", WORD_RULE },
                { "#\n[accounts]\nallow_root = maybe\nfirst_uid = x", "3: allow_root", "yes or no" },
                { "[accounts]\nallow_system = 2", "2: allow_system", "yes or no" },
                { "[accounts]\nfirst_uid = 0", "2: first_uid", "from 1 to 2147483647" },
                { "[scopes]\nssh = *", "2: ssh", WORD_RULE },
                { "[accounts]\nallow_rot = yes", "2: allow_rot", "allow_root allow_system" },
                { "[tokens]\nallow_root = yes", "2: allow_root", "belongs in [accounts]" },
                { "[mail]\nregistration = open", "2: registration", "belongs in [sign_in]" },
                { "[scopes]\nreset_url = https://a/{code}", "2: reset_url", "belongs in [mail]" },
                { "[keys]\nca_file = /a", "2: ca_file", "belongs in [mail] or [provider NAME]" },
                { "[accounts]\nallow_root = \"yes", "2: allow_root", "yes or no" },
                { "[accounts]\nallow_root = # yes", "2: allow_root", "yes or no" },
                { "[provider a]\nissuer = https://a/#b", "2: issuer", "https://" },
                { "[token]\nlife = 1h", "2: life", "allowed: tokens" },
                { "[tokens]\nissuer\nissuer = a b", "2: ", "key = value" },
                { "[tokens\n", "1: ", "[section]" },
                { "[mail]\nserver = mail.example.org", "2: server", "smtp://HOST:PORT" },
                { "[mail]\nserver = smtp://me:secret@a", "2: server", "smtp://HOST:PORT" },
                { "[mail]\nfrom = Me <me@example.org>", "2: from", "address alone" },
                { "[mail]\nreset_url = https://example.org/", "2: reset_url", "{code}" },
                { "[mail]\nreset_url = http://example.org/{code}", "2: reset_url", "https://" },
                { "[mail]\npassword = x", "2: password", "password_file" },
                { "[mail]\nserver = smtp://a", " [mail]", "from is missing" },
                { "[mail]\nserver = smtp://a\nfrom = a@b\ntls = no", " [mail]", "only for smtp://localhost" },
                { "[mail]\nserver = smtp://a\nfrom = a@b\nuser = a", " [mail]", "go together" },
                { "[provider]\nclient_id = x", "2: client_id", "provider NAME" },
                { "[provider a b]\nclient_id = x", "2: [provider a b]", "letters" },
                { "[provider work]\nissuer = http://example.org", "2: issuer", "https://" },
                { "[provider work]\nclient_id = x", " [provider work]", "issuer is missing" },
                { "[provider google]\ndomains = example.org", " [provider google]", "client_id is missing" },
        };
        const Fixture *fixture = *state;
        ConfigError error;
        char place[512];

        FOREACH_ELEMENT(c, cases) {
                assert_null(fixture_load_config(*state, c->text, strlen(c->text), &error));
                snprintf(place, sizeof place, "%s/authtokd.conf:%s", fixture->folder, c->place);
                assert_contains(error.text, place);
                assert_contains(error.text, c->allowed);
        }
}

static void utf16_is_refused_by_name(void **state) {
        static const char bytes[] = "\xff\xfe#\0\n\0";
        ConfigError error;

        assert_null(fixture_load_config(*state, bytes, sizeof bytes - 1, &error));
        assert_contains(error.text, "UTF-16");
        config_free(load(*state, "#\n"));
}

static void a_huge_line_is_refused_unless_it_is_a_comment(void **state) {
        char text[9000] = "[scopes]\n#ssh = ";
        ConfigError error;

        memset(text + strlen(text), 'a', sizeof text - strlen(text) - 1);
        config_free(load(*state, text));
        text[strlen("[scopes]\n")] = ' ';
        assert_null(fixture_load_config(*state, text, strlen(text), &error));
        assert_contains(error.text, ":2: the line is too long");
}

static void a_long_line_is_read_to_its_end(void **state) {
        char members[1024] = "first", text[2048];

        for (int i = 0; i < 80; i++)
                snprintf(members + strlen(members), sizeof members - strlen(members), " notes.%d", i);
        snprintf(text, sizeof text, "[roles]\neditor = %s ; all\nreader = \"a\", 'b' # %s\n", members,
                 members);

        _cleanup_(config_freep) Config *config = load(*state, text);
        assert_string_equal(groups_find(&config->roles, "editor"), members);
        assert_string_equal(groups_find(&config->roles, "reader"), "a b");
}

static void a_value_that_is_valid_as_written_keeps_its_marks(void **state) {
        _cleanup_(config_freep) Config *config =
                load(*state, "[mail]\nserver = \"smtp://a\" # ours\nfrom = a@b\nuser = \"me\"\n"
                             "password_file = /etc/mail #2\nreset_url = https://a/#/{code}\n"
                             "verify_url = 'https://a/#{code}' # new\nca_file = \"/etc/ca #1\"\n");
        const MailConfig *mail = &config->relay.mail;

        assert_string_equal(mail->server, "smtp://a");
        assert_string_equal(mail->user, "\"me\"");
        assert_string_equal(mail->password_file, "/etc/mail #2");
        assert_string_equal(mail->reset_url, "https://a/#/{code}");
        assert_string_equal(mail->verify_url, "https://a/#{code}");
        assert_string_equal(mail->ca_file, "/etc/ca #1");
        assert_int_equal(config->n_warnings, 2);
        assert_contains(config->warnings[0].text, ":4: user: ");
        assert_contains(config->warnings[1].text, ":5: password_file: ");
}

static void a_key_among_groups_is_a_group_with_a_warning(void **state) {
        _cleanup_(config_freep) Config *config = load(
                *state,
                "[scopes]\nregistration = open\n[roles]\nuser = a\ntls = no\n[callers]\nissuer = a # b\n");

        assert_string_equal(config->registration, "admin");
        assert_string_equal(groups_find(&config->scopes, "registration"), "open");
        assert_int_equal(config->n_warnings, 3);
        assert_contains(config->warnings[0].text, ":2: registration: this key belongs in [sign_in]");
        assert_contains(config->warnings[1].text, ":5: tls: this key belongs in [mail]");
        assert_contains(config->warnings[2].text, "[tokens] or [provider NAME]");
}

static void the_first_line_of_a_group_replaces_it_and_more_add_to_it(void **state) {
        _cleanup_(config_freep) Config *config =
                load(*state, "[scopes]\nssh = dropbear\nssh = tinyssh\nmail = dovecot\n");

        assert_string_equal(groups_find(&config->scopes, "ssh"), "dropbear tinyssh");
        assert_string_equal(groups_find(&config->scopes, "mail"), "dovecot");
        assert_string_equal(groups_find(&config->scopes, "console"), "login");
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(the_example_shows_the_defaults),
                FIXTURE_TEST(every_key_sets_its_value),
                FIXTURE_TEST(the_way_a_file_was_saved_does_not_matter),
                FIXTURE_TEST(an_error_names_file_line_key_and_what_is_allowed),
                FIXTURE_TEST(utf16_is_refused_by_name),
                FIXTURE_TEST(a_huge_line_is_refused_unless_it_is_a_comment),
                FIXTURE_TEST(a_long_line_is_read_to_its_end),
                FIXTURE_TEST(a_value_that_is_valid_as_written_keeps_its_marks),
                FIXTURE_TEST(a_key_among_groups_is_a_group_with_a_warning),
                FIXTURE_TEST(the_first_line_of_a_group_replaces_it_and_more_add_to_it),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
