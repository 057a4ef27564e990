#pragma once

/* What the unit tests share: cmocka, and a context in a scratch folder whose clocks a test sets. */

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "authtokd/flows/pam/open-login.h"
#include "authtokd/flows/session/grant.h"

/* The one account that every machine has. The fixture's configuration allows it tokens. */
#define FIXTURE_USER "root"
#define FIXTURE_PASSWORD "plum-Anvil-73-drift"

#define FIXTURE_PATH_SIZE 256

typedef struct Fixture {
        char folder[FIXTURE_PATH_SIZE - 32];
        Config *config; /* The defaults, but with cheap hashes and challenges. */
        Caller caller;  /* Root, until a test says otherwise. */
        Context context;
        Flow flow;
} Fixture;

int fixture_setup(void **state);
int fixture_setup_with_user(void **state);
int fixture_setup_without_store(void **state);
int fixture_teardown(void **state);

#define FIXTURE_TEST(name) cmocka_unit_test_setup_teardown(name, fixture_setup, fixture_teardown)
/* Starts with FIXTURE_USER there, and FIXTURE_PASSWORD set. */
#define SIGN_IN_TEST(name) cmocka_unit_test_setup_teardown(name, fixture_setup_with_user, fixture_teardown)

/* The flow, ready for another request, on the worker where it may both hash and write. */
Flow *fixture_flow(Fixture *fixture);

/* Sets the caller of the requests that follow. The address may be NULL. */
void fixture_call_from(Fixture *fixture, uid_t uid, const char *address);

void fixture_pass_time(Fixture *fixture, usec_t span);
void fixture_step_wall_clock(Fixture *fixture, usec_t step);
/* Forgets all that is not on disk, and starts again with the wall clock moved by a step. */
void fixture_reboot(Fixture *fixture, usec_t step);

Grant fixture_issue(Fixture *fixture, SessionOptions options);
/* Gives a token at sshd's prompt. */
Verdict fixture_log_in(Fixture *fixture, const char *secret);

/* With FIXTURE_PASSWORD. Only FIXTURE_USER is bound to a Unix account. */
void fixture_add_user(Fixture *fixture, const char *name);
Verdict fixture_try_password(Fixture *fixture, const char *name, const char *password);
Grant fixture_sign_in(Fixture *fixture, SessionOptions options);

/* On success the grant becomes its successor. */
Verdict fixture_refresh(Fixture *fixture, Grant *grant);
Verdict fixture_verify(Fixture *fixture, const Token *token);

/* For a string constant that selects one number from the store. */
int64_t fixture_query(Fixture *fixture, const char *sql);

void fixture_write_file(Fixture *fixture, const char *name, const char *bytes, size_t size,
                        char ret_path[FIXTURE_PATH_SIZE]);

/* Loads these bytes as the file authtokd.conf. */
Config *fixture_load_config(Fixture *fixture, const char *bytes, size_t size, ConfigError *ret_error);

/* The text of a file in the source tree, to be freed. */
char *read_source_file(const char *name);

/* The same for a file in the folder AUTHTOK_VECTORS. Skips the test if that is not set. */
char *read_vector_file(const char *name);

void assert_contains(const char *text, const char *part);
