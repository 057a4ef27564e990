/* When what a token has gained must end, and what is kept until then. */

#include <stdio.h>
#include <sys/stat.h>

#include "authtokd/flows/admin/cleanup.h"
#include "authtokd/flows/admin/users.h"
#include "authtokd/flows/session/resources.h"
#include "common/util/text.h"
#include "tests/unit/fixture.h"

/* This process stands in for the host. */
static Resource open_login(Fixture *fixture, const Grant *grant) {
        Resource login = { .kind = RESOURCE_LOGIN, .service = "sshd" };

        assert_true(process_name(getpid(), login.id));
        assert_int_equal(resource_add(fixture_flow(fixture), &login, grant->session.id, &grant->user),
                         VERDICT_OK);
        return login;
}

static Resource use_sudo(Fixture *fixture, const Grant *grant) {
        Attempt attempt = { "sudo", FIXTURE_USER, .account_expiry_day = -1 };
        Resource tickets;

        assert_int_equal(
                flow_authenticate(fixture_flow(fixture), &attempt, grant->token.text, &(Admission){}),
                VERDICT_OK);
        assert_true(resource_table_find(fixture->context.resources,
                                        fixture->flow.report.effects.entries[0].resource, &tickets));
        return tickets;
}

static CloseDecision decision_on(Fixture *fixture, const Resource *resource) {
        CloseCheck check;

        assert_int_equal(flow_check_resource(fixture_flow(fixture), resource->id, &check), VERDICT_OK);
        return check.decision;
}

static void revoke_as(Fixture *fixture, const Grant *grant, Revocation asked) {
        assert_int_equal(flow_revoke_session(fixture_flow(fixture), grant->session.id, &asked), VERDICT_OK);
}

static void expiry_ends_a_login_only_if_that_was_asked_for(void **state) {
        for (int asked = 0; asked < 2; asked++) {
                Grant grant =
                        fixture_issue(*state, (SessionOptions){ .ttl_seconds = 60, .end_at_expiry = asked });
                Resource login = open_login(*state, &grant);
                Attempt attempt = { "sshd", FIXTURE_USER };

                fixture_pass_time(*state, MINUTE - 1);
                assert_int_equal(decision_on(*state, &login), CLOSE_LATER);
                fixture_pass_time(*state, 1);
                assert_int_equal(decision_on(*state, &login), asked ? CLOSE_NOW : CLOSE_LATER);
                assert_int_equal(flow_confirm(fixture_flow(*state), &attempt, grant.session.id),
                                 asked ? VERDICT_TOKEN_EXPIRED : VERDICT_OK);
        }
}

static void keep_running_spares_a_login_but_no_sudo_ticket(void **state) {
        Grant grant = fixture_issue(*state, (SessionOptions){ .scope = "ssh sudo" });
        Resource login = open_login(*state, &grant), tickets = use_sudo(*state, &grant);

        assert_int_equal(decision_on(*state, &tickets), CLOSE_LATER);
        revoke_as(*state, &grant, (Revocation){ .keep_running = true });
        assert_int_equal(decision_on(*state, &login), CLOSE_LATER);
        assert_int_equal(decision_on(*state, &tickets), CLOSE_NOW);

        assert_int_equal(flow_disable_user(fixture_flow(*state), FIXTURE_USER, &(Revocation){}), VERDICT_OK);
        assert_int_equal(decision_on(*state, &login), CLOSE_NOW);
}

static void keep_running_comes_too_late_after_a_plain_revocation(void **state) {
        Grant grant = fixture_issue(*state, (SessionOptions){});
        Resource login = open_login(*state, &grant);

        revoke_as(*state, &grant, (Revocation){});
        revoke_as(*state, &grant, (Revocation){ .keep_running = true });
        assert_int_equal(decision_on(*state, &login), CLOSE_NOW);
}

static void a_flow_can_leave_several_effects_of_one_kind_and_too_many_are_a_fault(void **state) {
        Fixture *fixture = *state;
        Grant grants[] = { fixture_issue(fixture, (SessionOptions){}),
                           fixture_issue(fixture, (SessionOptions){}) };
        Flow *flow = fixture_flow(fixture);
        const Effects *effects = &flow->report.effects;

        FOREACH_ELEMENT(grant, grants)
                assert_int_equal(revoke_session(flow, &grant->session, &(Revocation){}), VERDICT_OK);
        assert_int_equal(effects->count, 2);
        assert_string_equal(effects->entries[0].revoked.session_id, grants[0].session.id);
        assert_string_equal(effects->entries[1].revoked.session_id, grants[1].session.id);

        while (effects->count < EFFECTS_MAX)
                assert_int_equal(flow_add_effect(flow, &(Effect){ EFFECT_SESSION_USED }), VERDICT_OK);
        assert_int_equal(revoke_session(flow, &grants[0].session, &(Revocation){}), VERDICT_FAULT);
}

static void sweep_sessions(Fixture *fixture) {
        Sweep sweep = {};

        do
                assert_int_equal(flow_sweep_sessions(fixture_flow(fixture), &sweep), VERDICT_OK);
        while (sweep.more);
}

static void a_dead_session_is_kept_for_as_long_as_it_has_a_login(void **state) {
        Fixture *fixture = *state;
        Grant grant = fixture_issue(fixture, (SessionOptions){});
        Resource login = open_login(fixture, &grant);

        fixture_issue(fixture, (SessionOptions){});
        fixture_pass_time(fixture, YEAR);
        sweep_sessions(fixture);
        assert_int_equal(fixture_query(fixture, "SELECT count(*) FROM sessions"), 1);
        assert_int_equal(decision_on(fixture, &login), CLOSE_LATER);

        resource_table_remove(fixture->context.resources, login.id);
        sweep_sessions(fixture);
        assert_int_equal(fixture_query(fixture, "SELECT count(*) FROM sessions"), 0);
}

static void a_process_of_the_same_id_is_another_if_its_start_or_boot_differs(void **state) {
        Fixture *fixture = *state;
        Grant grant = fixture_issue(fixture, (SessionOptions){});
        const Resource login = open_login(fixture, &grant);
        size_t digits[] = { strcspn(login.id, "-") + 1, strlen(login.id) - 1 };

        revoke_as(fixture, &grant, (Revocation){});
        assert_int_equal(decision_on(fixture, &login), CLOSE_NOW);
        FOREACH_ELEMENT(digit, digits) {
                Resource earlier = login;

                earlier.id[*digit] = earlier.id[*digit] == '1' ? '2' : '1';
                assert_int_equal(resource_table_put(fixture->context.resources, &earlier), VERDICT_OK);
                assert_int_equal(decision_on(fixture, &earlier), CLOSE_NOT_NEEDED);
        }
}

static void resource_table_are_read_back_whole_and_a_damaged_file_costs_no_other(void **state) {
        Fixture *fixture = *state;
        Resource kept = { "kept", RESOURCE_LOGIN, "session", "user", "älice", 1000, 1,
                          2,      "sshd",         "ssh",     "::1",  1,       "c7", 3 };
        Resource removed = { "removed", RESOURCE_SUDO_TICKETS }, found;
        char folder[FIXTURE_PATH_SIZE], path[FIXTURE_PATH_SIZE];

        snprintf(folder, sizeof folder, "%s/run", fixture->folder);
        assert_int_equal(mkdir(folder, 0700), 0);
        ResourceTable *resources = resource_table_open(folder);
        assert_int_equal(resource_table_put(resources, &removed), VERDICT_OK);
        assert_int_equal(resource_table_put(resources, &kept), VERDICT_OK);
        resource_table_remove(resources, removed.id);
        resource_table_free(resources);
        fixture_write_file(fixture, "run/damaged", "{\"kind", 6, path);

        resources = resource_table_open(folder);
        assert_false(resource_table_find(resources, "removed", &found));
        assert_false(resource_table_find(resources, "damaged", &found));
        assert_true(resource_table_find(resources, "kept", &found));
        assert_memory_equal(&found, &kept, sizeof kept);
        resource_table_free(resources);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(a_flow_can_leave_several_effects_of_one_kind_and_too_many_are_a_fault),
                FIXTURE_TEST(expiry_ends_a_login_only_if_that_was_asked_for),
                FIXTURE_TEST(keep_running_spares_a_login_but_no_sudo_ticket),
                FIXTURE_TEST(keep_running_comes_too_late_after_a_plain_revocation),
                FIXTURE_TEST(a_dead_session_is_kept_for_as_long_as_it_has_a_login),
                FIXTURE_TEST(a_process_of_the_same_id_is_another_if_its_start_or_boot_differs),
                FIXTURE_TEST(resource_table_are_read_back_whole_and_a_damaged_file_costs_no_other),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
