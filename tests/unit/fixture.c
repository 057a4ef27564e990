#include "tests/unit/fixture.h"

#include <ftw.h>
#include <limits.h>
#include <sodium.h>
#include <stdio.h>

#include "authtokd/flows/admin/issue.h"
#include "authtokd/flows/admin/users.h"
#include "authtokd/flows/session/refresh.h"
#include "authtokd/flows/session/verify.h"
#include "authtokd/flows/sign-in/sign-in.h"
#include "authtokd/store/sql.h"
#include "common/util/text.h"

#define START (1800000000 * SECOND)

static void start(Fixture *fixture) {
        Context *context = &fixture->context;
        int64_t last_audit_id;

        fixture->flow.store = store_open(fixture->folder, STORE_CREATE);
        assert_non_null(fixture->flow.store);
        assert_int_equal(store_last_audit_id(fixture->flow.store, &last_audit_id), VERDICT_OK);

        context->keyring = keyring_open(fixture->folder, fixture->flow.now.wall / SECOND);
        context->audit_queue = audit_queue_new(last_audit_id);
        context->windows = windows_new();
        context->challenges = challenges_new();
        context->resources = resource_table_open(NULL);
        assert_true(context->resources && context->keyring && context->audit_queue && context->windows &&
                    context->challenges);
}

static void stop(Fixture *fixture) {
        resource_table_free(TAKE(fixture->context.resources));
        challenges_free(TAKE(fixture->context.challenges));
        windows_free(TAKE(fixture->context.windows));
        audit_queue_free(TAKE(fixture->context.audit_queue));
        keyring_free(TAKE(fixture->context.keyring));
        store_close(TAKE(fixture->flow.store));
}

int fixture_setup_without_store(void **state) {
        Fixture *fixture = calloc(1, sizeof *fixture);
        ConfigError error;

        *state = fixture;
        if (!fixture || sodium_init() < 0)
                return -1;
        snprintf(fixture->folder, sizeof fixture->folder, "%s/authtok-XXXXXX", getenv("TMPDIR") ?: P_tmpdir);
        fixture->config = config_load(NULL, &error);
        if (!fixture->config || !mkdtemp(fixture->folder))
                return -1;

        fixture->config->allow_root = true;
        fixture->config->hash_memory_mib = fixture->config->hash_passes = 1;
        fixture->config->challenge_bits = 8;
        fixture->caller = caller_from_uid(0);
        fixture->context = (Context){
                .config = fixture->config,
                .marks_folder = fixture->folder,
                .host_audience = "host:fixture",
        };
        fixture->flow = (Flow){
                .context = &fixture->context,
                .now = { .wall = START, .steady = START, .uptime = HOUR, .boot_id = "first" },
        };
        return 0;
}

int fixture_setup(void **state) {
        if (fixture_setup_without_store(state) < 0)
                return -1;
        start(*state);
        return 0;
}

static int remove_entry(const char *path, const struct stat *st, int type, struct FTW *position) {
        return remove(path);
}

int fixture_teardown(void **state) {
        _cleanup_(freep) Fixture *fixture = *state;

        stop(fixture);
        config_free(fixture->config);
        return nftw(fixture->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

Flow *fixture_flow(Fixture *fixture) {
        fixture->flow.worker = WORKER_HASHER;
        fixture->flow.caller = fixture->caller;
        fixture->flow.report = (Report){};
        return &fixture->flow;
}

void fixture_call_from(Fixture *fixture, uid_t uid, const char *address) {
        fixture->caller = caller_from_uid(uid);
        if (address) {
                TEXT_COPY(address, fixture->caller.address);
                TEXT_COPY(address, fixture->caller.origin);
        }
}

static void take_reading(Fixture *fixture, const Instant *earlier, Instant reading) {
        reading.steady = clock_steady(earlier, &reading);
        fixture->flow.now = reading;
}

void fixture_pass_time(Fixture *fixture, usec_t span) {
        Instant reading = fixture->flow.now;

        reading.wall += span;
        reading.uptime += span;
        take_reading(fixture, &fixture->flow.now, reading);
}

void fixture_step_wall_clock(Fixture *fixture, usec_t step) {
        Instant reading = fixture->flow.now;

        reading.wall += step;
        take_reading(fixture, &fixture->flow.now, reading);
}

void fixture_reboot(Fixture *fixture, usec_t step) {
        Instant stored, reading = { .wall = fixture->flow.now.wall + step, .uptime = SECOND };

        random_text(reading.boot_id, sizeof reading.boot_id);
        stop(fixture);
        start(fixture);
        assert_int_equal(store_load_instant(fixture->flow.store, &stored), VERDICT_OK);
        take_reading(fixture, &stored, reading);
}

Grant fixture_issue(Fixture *fixture, SessionOptions options) {
        Grant grant;

        assert_int_equal(flow_issue(fixture_flow(fixture), FIXTURE_USER, &options, &grant), VERDICT_OK);
        return grant;
}

Verdict fixture_log_in(Fixture *fixture, const char *secret) {
        Attempt attempt = { .service = "sshd", .user = FIXTURE_USER, .tty = "", .account_expiry_day = -1 };
        Admission admission;

        return flow_authenticate(fixture_flow(fixture), &attempt, secret, &admission);
}

void fixture_add_user(Fixture *fixture, const char *name) {
        UserChanges changes = { .password = FIXTURE_PASSWORD, .bind = &(bool){ streq(name, FIXTURE_USER) } };
        UserRecord user;

        assert_int_equal(flow_add_user(fixture_flow(fixture), name, &changes, &user), VERDICT_OK);
}

Verdict fixture_try_password(Fixture *fixture, const char *name, const char *password) {
        Grant grant;

        return flow_sign_in(fixture_flow(fixture), name, password, &(SessionOptions){}, &grant);
}

Grant fixture_sign_in(Fixture *fixture, SessionOptions options) {
        Grant grant;

        assert_int_equal(
                flow_sign_in(fixture_flow(fixture), FIXTURE_USER, FIXTURE_PASSWORD, &options, &grant),
                VERDICT_OK);
        return grant;
}

int fixture_setup_with_user(void **state) {
        if (fixture_setup(state) < 0)
                return -1;
        fixture_add_user(*state, FIXTURE_USER);
        return 0;
}

Verdict fixture_refresh(Fixture *fixture, Grant *grant) {
        Grant successor;

        TRY(flow_refresh(fixture_flow(fixture), grant->token.text, &successor));
        *grant = successor;
        return VERDICT_OK;
}

Verdict fixture_verify(Fixture *fixture, const Token *token) {
        json_auto_t *claims = NULL;
        Credential credential;

        return flow_verify(fixture_flow(fixture), token->text, &(VerifyOptions){}, &credential, &claims);
}

int64_t fixture_query(Fixture *fixture, const char *sql) {
        int64_t number;

        assert_int_equal(sql_number(fixture->flow.store, sql, NULL, &number), VERDICT_OK);
        return number;
}

void fixture_write_file(Fixture *fixture, const char *name, const char *bytes, size_t size,
                        char ret_path[FIXTURE_PATH_SIZE]) {
        snprintf(ret_path, FIXTURE_PATH_SIZE, "%s/%s", fixture->folder, name);
        FILE *file = fopen(ret_path, "we");
        assert_non_null(file);
        assert_int_equal(fwrite(bytes, 1, size, file), size);
        assert_int_equal(fclose(file), 0);
}

Config *fixture_load_config(Fixture *fixture, const char *bytes, size_t size, ConfigError *ret_error) {
        char path[FIXTURE_PATH_SIZE];

        fixture_write_file(fixture, "authtokd.conf", bytes, size, path);
        return config_load(path, ret_error);
}

static char *read_file(const char *folder, const char *name) {
        char path[PATH_MAX], *text = NULL;
        size_t size = 0;

        snprintf(path, sizeof path, "%s/%s", folder, name);
        FILE *file = fopen(path, "re");
        if (!file)
                fail_msg("cannot open %s", path);
        assert_true(getdelim(&text, &size, 0, file) > 0);
        fclose(file);
        return text;
}

char *read_source_file(const char *name) {
        return read_file(SOURCE_DIR, name);
}

char *read_vector_file(const char *name) {
        const char *folder = getenv("AUTHTOK_VECTORS");

        if (isempty(folder)) {
                print_message("%s needs AUTHTOK_VECTORS\n", name);
                skip();
        }
        return read_file(folder, name);
}

void assert_contains(const char *text, const char *part) {
        if (!strstr(text, part))
                fail_msg("\"%s\" is not in \"%s\"", part, text);
}
