/* Runs the real flows on a real store, for the model to judge. Each line of input is a step:
 *
 *         {"flow": "Auth.Login", "args": ["alice", "...", {}], "uid": 61001, "polkit": ["inspect"]}
 *
 * Each line of output has that step's reason and result, and then the time, the users and the sessions. */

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
        [ACTION_REGISTER] = "register",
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

/* As in the daemon, polkit is asked only about the action that a flow has come to need. */
static void ask_polkit(Action action, const json_t *granted) {
        for (size_t i = 0; i < json_array_size(granted); i++)
                scene->caller.granted[action] |= streq(argument(granted, i), action_names[action]);
        scene->caller.denied[action] = scene->caller.granted[action] ? NULL : "polkit says no";
        scene->flow.workers_tried = 0;
}

/* A flow starts on the loop, and is run again from the top if it needs more. */
static Verdict run(const char *name, const json_t *arguments, uid_t uid, const json_t *granted,
                   json_t **ret) {
        Verdict verdict = VERDICT_OK;

        scene->caller = caller_from_uid(uid);
        scene->caller.privileged = uid == 0;
        scene->flow.workers_tried = 0;
        do {
                Flow *flow = fixture_flow(scene);

                flow->worker = worker_for(verdict);
                flow->commits_before = store_commits(flow->store);
                verdict = flow_check_rerun(flow, find_handler(name)(flow, arguments, ret));
                if (verdict == VERDICT_NEEDS_AUTHORIZATION)
                        ask_polkit(flow->report.wanted, granted);
        } while (verdict_is_need(verdict));
        return verdict;
}

static json_t *listing(const char *name, json_t *options) {
        json_auto_t *arguments = json_pack("[o]", options);
        json_t *list = NULL;

        assert_int_equal(run(name, arguments, 0, NULL, &list), VERDICT_OK);
        return list;
}

static json_t *take_step(const json_t *step) {
        json_t *result = NULL;

        /* No two calls come at one moment, so of two sessions one is the older. */
        fixture_pass_time(scene, 1);
        Verdict verdict = run(json_string_value(json_object_get(step, "flow")), json_object_get(step, "args"),
                              (uid_t) json_integer_value(json_object_get(step, "uid")),
                              json_object_get(step, "polkit"), &result);
        json_t *reply = json_pack("{ss ss so?}", "reason", verdict_info(verdict)->reason, "message",
                                  scene->flow.report.message, "result", result);

        json_object_set_new(reply, "wall", json_integer(scene->flow.now.wall / SECOND));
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
