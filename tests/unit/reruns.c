/* A flow that breaks the rules for being run again is a fault, and does not go on for ever. */

#include "authtokd/dispatch/dispatcher.h"
#include "authtokd/flows/session/resources.h"
#include "authtokd/flows/user/account.h"
#include "tests/unit/fixture.h"

typedef struct Trial {
        Request request;
        int n_runs;
        bool finished;
} Trial;

static int count_run(Request *request) {
        return ++((Trial *) request)->n_runs;
}

static void finish(Request *request, Verdict verdict) {
        ((Trial *) request)->finished = true;
}

static Trial run_through_dispatcher(Fixture *fixture, Verdict (*run)(Request *request)) {
        Trial trial = { { .flow.caller = caller_from_uid(0), .run = run, .finish = finish } };
        _cleanup_(sd_event_unrefp) sd_event *event = NULL;
        Context context = fixture->context;
        Metrics metrics = {};

        context.metrics = &metrics;
        context.account_cache = account_cache_new();
        assert_true(sd_event_new(&event) >= 0);
        Dispatcher *dispatcher = dispatcher_new(event, &context, fixture->flow.store, fixture->folder);
        assert_non_null(dispatcher);

        dispatch(dispatcher, &trial.request);
        while (!trial.finished)
                assert_true(sd_event_run(event, UINT64_MAX) >= 0);
        dispatcher_free(dispatcher);
        account_cache_free(context.account_cache);
        return trial;
}

static void assert_ends(Fixture *fixture, Verdict (*run)(Request *request), Verdict verdict, int n_runs) {
        Trial trial = run_through_dispatcher(fixture, run);

        assert_int_equal(trial.request.verdict, verdict);
        assert_int_equal(trial.n_runs, n_runs);
}

static Verdict go_from_one_to_the_next(Request *request) {
        static const Verdict steps[] = { VERDICT_NEEDS_READER, VERDICT_NEEDS_HASHER, VERDICT_OK };

        return steps[count_run(request) - 1];
}

static Verdict bounce(Request *request) {
        count_run(request);
        return request->flow.worker == WORKER_READER ? VERDICT_NEEDS_HASHER : VERDICT_NEEDS_READER;
}

static void a_flow_runs_on_each_worker_once(void **state) {
        assert_ends(*state, go_from_one_to_the_next, VERDICT_OK, 3);
        assert_ends(*state, bounce, VERDICT_FAULT, 3);
}

static Verdict hash_then_look_up(Request *request) {
        count_run(request);
        TRY(flow_need_hasher(&request->flow));
        return account_prefetch(&request->flow, FIXTURE_USER);
}

static Verdict look_up_without_end(Request *request) {
        count_run(request);
        return VERDICT_NEEDS_ACCOUNT;
}

static void a_look_up_lets_a_flow_start_again_but_not_without_end(void **state) {
        assert_ends(*state, hash_then_look_up, VERDICT_OK, 4);
        assert_int_equal(run_through_dispatcher(*state, look_up_without_end).request.verdict, VERDICT_FAULT);
}

static Verdict write_then_hash(Flow *flow, bool commit) {
        TRANSACTION(transaction);

        TRY(flow_begin(flow, &transaction));
        TRY(store_save_instant(flow->store, &flow->now));
        if (commit)
                TRY(flow_commit(flow, &transaction, VERDICT_OK));
        return flow_need_hasher(flow);
}

static Verdict roll_back_then_hash(Request *request) {
        count_run(request);
        return write_then_hash(&request->flow, false);
}

static Verdict commit_then_hash(Request *request) {
        count_run(request);
        return write_then_hash(&request->flow, true);
}

static Verdict write_on_the_loop_then_hash(Request *request) {
        count_run(request);
        TRY(store_save_instant(request->flow.store, &request->flow.now));
        return flow_need_hasher(&request->flow);
}

static Verdict add_resource_then_hash(Request *request) {
        count_run(request);
        TRY(resource_add(&request->flow, &(Resource){ "id", RESOURCE_LOGIN }, "", &(UserRecord){}));
        return flow_need_hasher(&request->flow);
}

static void a_flow_that_has_changed_something_is_not_run_again(void **state) {
        assert_ends(*state, roll_back_then_hash, VERDICT_OK, 3);
        assert_ends(*state, commit_then_hash, VERDICT_FAULT, 2);
        assert_ends(*state, write_on_the_loop_then_hash, VERDICT_FAULT, 1);
        assert_ends(*state, add_resource_then_hash, VERDICT_FAULT, 1);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(a_flow_runs_on_each_worker_once),
                FIXTURE_TEST(a_look_up_lets_a_flow_start_again_but_not_without_end),
                FIXTURE_TEST(a_flow_that_has_changed_something_is_not_run_again),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
