#include "tests/unit/fixture.h"

#include "authtokd/flows/core/networks.h"

static void networks_get_their_usual_spelling(void **state) {
        char set[NETWORKS_SIZE];

        assert_int_equal(
                networks_parse(fixture_flow(*state), "192.0.2.7, 2001:0DB8::/32 ::ffff:192.0.2.0/120", set),
                VERDICT_OK);
        assert_string_equal(set, "192.0.2.7/32 2001:db8::/32 192.0.2.0/24");
}

static void what_is_no_network_is_refused(void **state) {
        static const char *const others[] = { "",           "example.org", "192.0.2",      "192.0.2.0/33",
                                              "192.0.2.0/", "::/129",      "192.0.2.0/-1", "192.0.2.7/24" };
        Flow *flow = fixture_flow(*state);
        char set[NETWORKS_SIZE];

        FOREACH_ELEMENT(other, others)
                assert_int_equal(networks_parse(flow, *other, set), VERDICT_INVALID_ARGUMENT);
        assert_contains(flow->report.message, "did you mean 192.0.2.0/24");
        assert_int_equal(networks_parse(flow, "192.0.2.0/24", set), VERDICT_OK);
}

static void a_network_ends_at_its_prefix(void **state) {
        const char *set = "192.0.2.64/26 2001:db8::/33";

        assert_false(networks_allow(set, "192.0.2.63"));
        assert_true(networks_allow(set, "192.0.2.64"));
        assert_true(networks_allow(set, "192.0.2.127"));
        assert_false(networks_allow(set, "192.0.2.128"));
        assert_true(networks_allow(set, "2001:db8:7fff::1"));
        assert_false(networks_allow(set, "2001:db8:8000::"));
}

static void families_do_not_mix_but_for_mapped_addresses(void **state) {
        assert_true(networks_allow("0.0.0.0/0", "::ffff:192.0.2.7"));
        assert_false(networks_allow("0.0.0.0/0", "2001:db8::1"));
        assert_false(networks_allow("::/0", "192.0.2.7"));
}

static void an_unknown_address_passes_only_where_there_is_no_limit(void **state) {
        assert_true(networks_allow("", ""));
        assert_false(networks_allow("0.0.0.0/0 ::/0", ""));
}

static void only_an_address_is_normalized(void **state) {
        char address[ORIGIN_SIZE];

        assert_true(address_normalize("FE80:0::1%eth0", address));
        assert_string_equal(address, "fe80::1");
        assert_false(address_normalize("localhost", address));
        assert_false(address_normalize("192.0.2.0/24", address));
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(networks_get_their_usual_spelling),
                FIXTURE_TEST(what_is_no_network_is_refused),
                FIXTURE_TEST(a_network_ends_at_its_prefix),
                FIXTURE_TEST(families_do_not_mix_but_for_mapped_addresses),
                FIXTURE_TEST(an_unknown_address_passes_only_where_there_is_no_limit),
                FIXTURE_TEST(only_an_address_is_normalized),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
