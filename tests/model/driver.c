/* Runs the real flows on a real store, for the model to judge. Each line of input is a step:
 *
 *         {"flow": "Auth.Login", "args": ["alice", "...", {}], "uid": 61001, "polkit": ["inspect"]}
 *
 * Each line of output has that step's reason and result, and the users and sessions that there then are. */

#include <stdio.h>

#include "common/util/text.h"
#include "tests/model/scene.h"

static const char *const action_names[N_ACTIONS] = {
        [ACTION_ISSUE] = "issue",
        [ACTION_MANAGE_USERS] = "manage-users",
        [ACTION_MANAGE_SESSIONS] = "manage-sessions",
        [ACTION_MANAGE_KEYS] = "manage-keys",
        [ACTION_INSPECT] = "inspect",
        [ACTION_REGISTER_SELF] = "register-self",
        [ACTION_FORWARD_ADDRESS] = "forward-address",
        [ACTION_ISSUE_GUEST] = "issue-guest",
};

static MethodHandler *find_handler(const char *flow) {
        const Interface *interfaces[] = { &auth_interface, &admin_interface, &prompt_interface,
                                          &scene_interface };

        FOREACH_ELEMENT(interface, interfaces)
                for (const Method *method = (*interface)->methods; method->name; method++) {
                        char name[64];

                        snprintf(name, sizeof name, "%s.%s", strrchr((*interface)->name, '.') + 1,
                                 method->name);
                        if (streq(name, flow))
                                return method->run;
                }
        fprintf(stderr, "There is no flow %s.\n", flow);
        abort();
}

static Caller caller_of(const json_t *step) {
        Caller caller = caller_from_uid((uid_t) json_integer_value(json_object_get(step, "uid")));
        const json_t *granted = json_object_get(step, "polkit");

        caller.privileged = caller.uid == 0;
        for (Action action = 0; action < N_ACTIONS; action++) {
                for (size_t i = 0; i < json_array_size(granted); i++)
                        caller.granted[action] |= streq(argument(granted, i), action_names[action]);
                caller.denied[action] = caller.granted[action] ? NULL : "polkit says no";
        }
        return caller;
}

/* As in the daemon, a flow starts on the loop, and is run again from the top if it needs more. */
static Verdict run(const char *name, const json_t *arguments, Caller caller, json_t **ret) {
        Verdict verdict = VERDICT_OK;

        scene->caller = caller;
        scene->flow.workers_tried = 0;
        do {
                Flow *flow = fixture_flow(scene);

                flow->worker = worker_for(verdict);
                flow->commits_before = store_commits(flow->store);
                verdict = flow_check_rerun(flow, find_handler(name)(flow, arguments, ret));
        } while (verdict_is_need(verdict));
        return verdict;
}

static json_t *listing(const char *name, json_t *options) {
        json_auto_t *arguments = json_pack("[o]", options);
        json_t *list = NULL;

        assert_int_equal(run(name, arguments, caller_from_uid(0), &list), VERDICT_OK);
        return list;
}

static json_t *take_step(const json_t *step) {
        json_t *result = NULL;

        /* No two calls come at one moment, so of two sessions one is the older. */
        fixture_pass_time(scene, 1);
        Verdict verdict = run(json_string_value(json_object_get(step, "flow")), json_object_get(step, "args"),
                              caller_of(step), &result);
        json_t *reply = json_pack("{ss ss so?}", "reason", verdict_info(verdict)->reason, "message",
                                  scene->flow.report.message, "result", result);

        json_object_set_new(reply, "users", listing("Admin.ListUsers", json_object()));
        json_object_set_new(reply, "sessions",
                            listing("Admin.ListSessions", json_pack("{sb}", "all_users", true)));
        return reply;
}

int main(void) {
        _cleanup_(freep) char *line = NULL;
        size_t size = 0;

        scene_begin();
        while (getline(&line, &size, stdin) > 0) {
                json_auto_t *step = json_loads(line, 0, NULL);
                assert_non_null(step);

                json_auto_t *reply = take_step(step);
                json_dumpf(reply, stdout, JSON_COMPACT);
                putchar('\n');
                fflush(stdout);
        }
        scene_end();
        return 0;
}
