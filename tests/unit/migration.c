/* A store of version 1, opened by today's daemon. */

#include "tests/unit/fixture.h"

#include <stdio.h>

#include "authtokd/flows/admin/users.h"
#include "authtokd/flows/user/lookup.h"
#include "authtokd/store/sql.h"

#define LIVE "atk-AGAC-7X6P-YR7J-767H-8B59-H9TQ-2158"
#define ONCE "atk-XR3G-M82H-KQFB-EYAW-WXHV-9J9G-Y9H2"
#define REVOKED "atk-HKRH-WKC2-YY13-4ZAM-8FGQ-6AG8-SD7A"
#define EXPIRED "atk-HW7G-D1W9-XE4H-58E7-EM1N-XN7J-26DJ"

typedef struct Text {
        char text[8192];
} Text;

static int append_row(void *userdata, int n_columns, char **values, char **names) {
        Text *rows = userdata;
        size_t used = strlen(rows->text);

        for (const char *c = values[0]; c && *c && used < sizeof rows->text - 1; c++)
                if (*c != ' ' && *c != '\n')
                        rows->text[used++] = *c;
        return used == sizeof rows->text - 1;
}

/* Goes around the daemon's code. Gives the first column of every row, without white space. */
static Text run_sql(const Fixture *fixture, const char *sql) {
        char path[FIXTURE_PATH_SIZE];
        Text rows = {};
        sqlite3 *db;

        snprintf(path, sizeof path, "%s/store.db", fixture->folder);
        assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
        assert_int_equal(sqlite3_exec(db, sql, append_row, &rows, NULL), SQLITE_OK);
        assert_int_equal(sqlite3_close(db), SQLITE_OK);
        return rows;
}

static Text layout(const Fixture *fixture) {
        return run_sql(fixture, "PRAGMA user_version; SELECT sql FROM sqlite_master ORDER BY name");
}

static void write_old_store(const Fixture *fixture) {
        _cleanup_(freep) char *sql = read_source_file("tests/unit/store-v1.sql");

        run_sql(fixture, sql);
}

static void upgrade(Fixture *fixture, usec_t clock_step) {
        write_old_store(fixture);
        fixture_reboot(fixture, clock_step);
}

static void a_migrated_store_has_the_layout_of_a_new_one(void **state) {
        Fixture *fixture = *state;
        void *other;

        assert_int_equal(fixture_setup(&other), 0);
        Text new = layout(other);
        assert_int_equal(fixture_teardown(&other), 0);

        upgrade(fixture, MINUTE);
        Text migrated = layout(fixture);
        assert_string_equal(migrated.text, new.text);
        assert_true(fixture_query(fixture, "PRAGMA user_version") > 1);
}

static void live_tokens_keep_their_uses_and_their_expiry(void **state) {
        upgrade(*state, MINUTE);
        assert_int_equal(fixture_log_in(*state, ONCE), VERDICT_OK);
        assert_int_equal(fixture_log_in(*state, ONCE), VERDICT_USED_UP);

        fixture_pass_time(*state, 59 * MINUTE - 1);
        assert_int_equal(fixture_log_in(*state, LIVE), VERDICT_OK);
        fixture_pass_time(*state, 1);
        assert_int_equal(fixture_log_in(*state, LIVE), VERDICT_TOKEN_EXPIRED);
}

static void dead_tokens_stay_dead_even_with_the_clock_set_back(void **state) {
        upgrade(*state, -DAY);
        assert_int_equal(fixture_log_in(*state, REVOKED), VERDICT_SESSION_REVOKED);
        assert_int_equal(fixture_log_in(*state, EXPIRED), VERDICT_TOKEN_EXPIRED);
        assert_int_equal(fixture_log_in(*state, LIVE), VERDICT_OK);
}

static void records_keep_their_fields_and_an_expiry_becomes_the_deadline(void **state) {
        Fixture *fixture = *state;
        SessionRecord session;
        UserRecord user;

        upgrade(fixture, MINUTE);
        assert_int_equal(store_find_session(fixture->flow.store, "live", &session, &user), VERDICT_OK);
        assert_string_equal(user.email, "Root@example.org");
        assert_string_equal(user.roles, "editor");
        assert_string_equal(session.label, "laptop");
        assert_int_equal(session.deadline, session.expires_at);
}

static void the_audit_trail_goes_on_where_it_ended(void **state) {
        upgrade(*state, MINUTE);
        fixture_issue(*state, (SessionOptions){});
        assert_int_equal(fixture_query(*state, "SELECT min(id) FROM audit"), 41);
        assert_int_equal(fixture_query(*state, "SELECT max(id) FROM audit"), 42);
}

static void an_old_user_signs_in_once_given_a_password_and_keeps_issued_tokens(void **state) {
        Fixture *fixture = *state;
        UserChanges changes = { .password = FIXTURE_PASSWORD };
        UserRecord user;

        fixture->config->max_sessions = 1;
        upgrade(fixture, MINUTE);
        assert_int_equal(fixture_try_password(fixture, FIXTURE_USER, ""), VERDICT_NO_PASSWORD);
        assert_int_equal(flow_set_user(fixture_flow(fixture), FIXTURE_USER, &changes, &user, &(Revocation){}),
                         VERDICT_OK);

        Grant grant = fixture_sign_in(fixture, (SessionOptions){});
        assert_int_equal(fixture_refresh(fixture, &grant), VERDICT_OK);
        assert_int_equal(fixture_log_in(fixture, LIVE), VERDICT_OK);
}

static void assert_found_as(Fixture *fixture, const char *email, const char *name) {
        UserRecord user;

        assert_int_equal(lookup_name_or_email(fixture_flow(fixture), email, &user), VERDICT_OK);
        assert_string_equal(user.name, name);
}

static void users_whose_emails_now_collide_are_all_kept_found_and_reported(void **state) {
        Fixture *fixture = *state;
        UserRecord user;

        write_old_store(fixture);
        run_sql(fixture,
                "WITH old(name, email) AS (VALUES"
                " ('marks', 'jo\u0308rg@x.org'), ('composed', 'j\u00f6rg@x.org'), ('alone', 'a\u0308@x.org'),"
                " ('first', 'u\u0308\u00fc@x.org'), ('second', '\u00fcu\u0308@x.org'))"
                " INSERT INTO users SELECT name, name, email, email, '', 0, 1, -1, '' FROM old");
        fixture_reboot(fixture, MINUTE);

        assert_found_as(fixture, "JO\u0308RG@x.org", "marks");
        assert_found_as(fixture, "j\u00f6rg@x.org", "composed");
        assert_found_as(fixture, "\u00e4@x.org", "alone");
        assert_found_as(fixture, "a\u0308@x.org", "alone");
        assert_found_as(fixture, "u\u0308\u00fc@x.org", "first");
        assert_found_as(fixture, "\u00fcu\u0308@x.org", "second");
        assert_int_equal(fixture_query(fixture, "SELECT count(*) FROM audit WHERE event = 'email-collision'"),
                         2);
        assert_int_equal(
                fixture_query(fixture,
                              "SELECT count(*) FROM audit WHERE user = 'marks' AND detail LIKE '%composed%'"),
                1);

        /* Until its email is set, such a user can be changed like any other. */
        UserChanges roles = { .roles = "editor" }, same = { .email = "jo\u0308rg@x.org" };
        assert_int_equal(flow_set_user(fixture_flow(fixture), "marks", &roles, &user, &(Revocation){}),
                         VERDICT_OK);
        assert_int_equal(flow_set_user(fixture_flow(fixture), "marks", &same, &user, &(Revocation){}),
                         VERDICT_EMAIL_TAKEN);
        assert_int_equal(flow_remove_user(fixture_flow(fixture), "composed", &(Revocation){}), VERDICT_OK);
        assert_int_equal(flow_set_user(fixture_flow(fixture), "marks", &same, &user, &(Revocation){}),
                         VERDICT_OK);
        assert_found_as(fixture, "j\u00f6rg@x.org", "marks");
}

static void a_migration_that_fails_changes_nothing(void **state) {
        Fixture *fixture = *state;

        /* The last statement of the step to version 2 wants this name. */
        write_old_store(fixture);
        run_sql(fixture, "CREATE TABLE audit_by_time (x)");
        Text before = layout(fixture);
        assert_null(store_open(fixture->folder, STORE_EXISTING));
        Text after = layout(fixture);
        assert_string_equal(after.text, before.text);

        run_sql(fixture, "DROP TABLE audit_by_time");
        fixture_reboot(fixture, MINUTE);
        assert_int_equal(fixture_log_in(fixture, LIVE), VERDICT_OK);
}

#define MIGRATION_TEST(name) \
        cmocka_unit_test_setup_teardown(name, fixture_setup_without_store, fixture_teardown)

int main(void) {
        const struct CMUnitTest tests[] = {
                MIGRATION_TEST(a_migrated_store_has_the_layout_of_a_new_one),
                MIGRATION_TEST(live_tokens_keep_their_uses_and_their_expiry),
                MIGRATION_TEST(dead_tokens_stay_dead_even_with_the_clock_set_back),
                MIGRATION_TEST(records_keep_their_fields_and_an_expiry_becomes_the_deadline),
                MIGRATION_TEST(the_audit_trail_goes_on_where_it_ended),
                MIGRATION_TEST(an_old_user_signs_in_once_given_a_password_and_keeps_issued_tokens),
                MIGRATION_TEST(users_whose_emails_now_collide_are_all_kept_found_and_reported),
                MIGRATION_TEST(a_migration_that_fails_changes_nothing),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
