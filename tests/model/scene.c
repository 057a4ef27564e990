#include "tests/model/scene.h"

#include <pwd.h>

#include "authtokd/flows/admin/cleanup.h"
#include "authtokd/flows/admin/keys.h"
#include "authtokd/flows/sign-in/mail.h"
#include "common/util/text.h"

Fixture *scene;

/* The Unix accounts, as names and uids. The next two functions take the place of libc's. */
static json_t *accounts;

static int look_up(const char *name, uid_t uid, struct passwd *entry, char *buffer, size_t size,
                   struct passwd **ret) {
        const char *key;
        json_t *value;

        *ret = NULL;
        json_object_foreach(accounts, key, value) {
                if (name ? !streq(key, name) : json_integer_value(value) != uid)
                        continue;

                char *empty = buffer + snprintf(buffer, size, "%s", key);
                *entry = (struct passwd){ buffer, empty, (uid_t) json_integer_value(value), 0, empty,
                                          empty,  empty };
                *ret = entry;
        }
        return 0;
}

int getpwnam_r(const char *name, struct passwd *resultbuf, char *buffer, size_t buflen,
               struct passwd **result) {
        return look_up(name, 0, resultbuf, buffer, buflen, result);
}

int getpwuid_r(uid_t uid, struct passwd *resultbuf, char *buffer, size_t buflen, struct passwd **result) {
        return look_up(NULL, uid, resultbuf, buffer, buflen, result);
}

void scene_begin(void) {
        void *state;

        assert_int_equal(fixture_setup(&state), 0);
        scene = state;
        /* cracklib looks up whoever runs it. */
        accounts = getuid() == 0 ? json_object() : json_pack("{sI}", "driver", (json_int_t) getuid());
}

void scene_end(void) {
        assert_int_equal(fixture_teardown(&(void *){ scene }), 0);
        json_decref(accounts);
}

static usec_t seconds(const json_t *arguments) {
        return json_integer_value(json_array_get(arguments, 0)) * SECOND;
}

static Verdict begin(Flow *flow, const json_t *arguments, json_t **ret) {
        scene_end();
        scene_begin();
        return result(json_integer(scene->flow.now.wall / SECOND), ret);
}

static Verdict update_keys(void) {
        return flow_update_keys(fixture_flow(scene));
}

static Verdict reload(Flow *flow, const json_t *arguments, json_t **ret) {
        const char *text = argument(arguments, 0);
        ConfigError error;

        Config *config = fixture_load_config(scene, text, strlen(text), &error);
        assert_non_null(config);
        config->hash_memory_mib = config->hash_passes = 1;
        config->replaced = scene->config;
        scene->context.config = scene->config = config;
        return update_keys();
}

static Verdict pass_time(Flow *flow, const json_t *arguments, json_t **ret) {
        fixture_pass_time(scene, seconds(arguments));
        return VERDICT_OK;
}

static Verdict step_clock(Flow *flow, const json_t *arguments, json_t **ret) {
        fixture_step_wall_clock(scene, seconds(arguments));
        return VERDICT_OK;
}

static Verdict reboot(Flow *flow, const json_t *arguments, json_t **ret) {
        TRY(flow_flush(flow));
        fixture_reboot(scene, seconds(arguments));
        return update_keys();
}

static Verdict clean_up(Flow *flow, const json_t *arguments, json_t **ret) {
        Verdict (*const kinds[])(Flow *, Sweep *) = { flow_sweep_blacklist, flow_sweep_codes,
                                                      flow_sweep_sessions, flow_sweep_audit };

        FOREACH_ELEMENT(kind, kinds) {
                Sweep sweep = {};

                do
                        TRY((*kind)(fixture_flow(scene), &sweep));
                while (sweep.more);
        }
        return update_keys();
}

static Verdict set_account(Flow *flow, const json_t *arguments, json_t **ret) {
        json_object_set(accounts, argument(arguments, 0), json_array_get(arguments, 1));
        return VERDICT_OK;
}

/* With the mark that userdel's hook leaves. */
static Verdict delete_account(Flow *flow, const json_t *arguments, json_t **ret) {
        char mark[33], path[FIXTURE_PATH_SIZE];

        json_object_del(accounts, argument(arguments, 0));
        random_text(mark, sizeof mark);
        fixture_write_file(scene, argument(arguments, 0), mark, strlen(mark), path);
        return VERDICT_OK;
}

static Verdict write_mail(Flow *flow, Purpose purpose, const json_t *arguments, json_t **ret) {
        Mail mail = { .mail_request.purpose = purpose };

        TEXT_COPY(argument(arguments, 0), mail.mail_request.email);
        TRY(flow_prepare_mail(flow, &mail));
        return result(json_pack("{ss ss}", "code", mail.code.text, "to", mail.mail_request.email), ret);
}

static Verdict mail_reset(Flow *flow, const json_t *arguments, json_t **ret) {
        return write_mail(flow, PURPOSE_RESET, arguments, ret);
}

static Verdict mail_verification(Flow *flow, const json_t *arguments, json_t **ret) {
        return write_mail(flow, PURPOSE_VERIFY, arguments, ret);
}

static const Method methods[] = {
        { "Begin", .run = begin },
        { "Reload", .run = reload },
        { "PassTime", .run = pass_time },
        { "StepClock", .run = step_clock },
        { "Reboot", .run = reboot },
        { "CleanUp", .run = clean_up },
        { "SetAccount", .run = set_account },
        { "DeleteAccount", .run = delete_account },
        { "MailReset", .run = mail_reset },
        { "MailVerification", .run = mail_verification },
        {},
};

const Interface scene_interface = { ".Scene", methods };
