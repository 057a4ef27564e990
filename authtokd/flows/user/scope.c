#include "authtokd/flows/user/scope.h"

Verdict scope_parse(Flow *flow, const char *input, char ret[SCOPE_SIZE]) {
        ret[0] = 0;
        FOREACH_WORD(word, input ? input : flow->context->config->default_scope) {
                if (!word_is_valid(word.text))
                        return flow_refuse(
                                flow, VERDICT_INVALID_ARGUMENT,
                                "\"%s\" cannot be in a scope: a group or PAM service is " WORD_RULE,
                                word.text);
                if (!words_add(ret, SCOPE_SIZE, word.text))
                        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                           "the scope is longer than %d bytes", SCOPE_SIZE - 1);
        }
        return isempty(ret) ? flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the scope is empty") : VERDICT_OK;
}

static bool group_opens(const Group *group, const char *service, const Caller *caller) {
        /* Any other caller is a screen locker, under whichever name it chose. */
        if (!caller->privileged && !caller->runs_service)
                return streq(group->name, "desktop");
        /* Whoever defines the group has said which of several sshds it is for. */
        return words_contain(group->members, service) ||
               (caller->is_sshd && group->built_in && streq(group->name, "ssh"));
}

bool scope_opens(const Config *config, const char *scope, const char *service, const Caller *caller) {
        FOREACH_WORD(word, scope) {
                const Group *group = groups_get(&config->scopes, word.text);

                if (group ? group_opens(group, service, caller) : streq(word.text, service))
                        return true;
        }
        return false;
}

/* A group covers itself and each of its services. A service covers no group, even one of its own name. */
static bool covers(const Config *config, const char *scope, const char *wanted) {
        FOREACH_WORD(word, scope)
                if (streq(word.text, wanted) ||
                    (!groups_find(&config->scopes, wanted) &&
                     words_contain(strempty(groups_find(&config->scopes, word.text)), wanted)))
                        return true;
        return false;
}

static bool lacks_second_factor(const Config *config, const UserRecord *user, const char *wanted) {
        return !user->has_totp && covers(config, config->require_totp, wanted);
}

static bool may_ask_for(const Config *config, const UserRecord *user, const char *wanted) {
        return covers(config, config->sign_in_scope, wanted) || covers(config, user->extra_scope, wanted);
}

Verdict scope_for_sign_in(Flow *flow, const UserRecord *user, const char *input, char ret[SCOPE_SIZE]) {
        const Config *config = flow->context->config;

        if (!input) {
                ret[0] = 0;
                /* Sign-ins get saved in home folders, so what leads to root has to be asked for. */
                FOREACH_WORD(word, config->sign_in_scope)
                        if (!covers(config, "su sudo polkit", word.text) &&
                            !lacks_second_factor(config, user, word.text))
                                words_add(ret, SCOPE_SIZE, word.text);
                return VERDICT_OK;
        }

        TRY(scope_parse(flow, input, ret));
        FOREACH_WORD(word, ret)
                if (!may_ask_for(config, user, word.text))
                        return flow_refuse(flow, VERDICT_NOT_AUTHORIZED,
                                           "signing in gives the scope \"%s\" only after an administrator's "
                                           "\"authtok user set NAME --allow %s\"",
                                           word.text, word.text);
        FOREACH_WORD(word, ret)
                if (lacks_second_factor(config, user, word.text))
                        return flow_refuse(
                                flow, VERDICT_NO_SECOND_FACTOR,
                                "the scope \"%s\" requires a second factor: sign in without that scope, and "
                                "run \"authtok totp enable\"",
                                word.text);
        return VERDICT_OK;
}

void scope_within_sign_in(const Config *config, const UserRecord *user, const char *scope,
                          char ret[SCOPE_SIZE]) {
        ret[0] = 0;
        FOREACH_WORD(word, scope)
                if (may_ask_for(config, user, word.text) && !lacks_second_factor(config, user, word.text))
                        words_add(ret, SCOPE_SIZE, word.text);
}

bool sign_in_scope_opens(const Config *config, const UserRecord *user, const char *service,
                         const Caller *caller) {
        return scope_opens(config, config->sign_in_scope, service, caller) ||
               scope_opens(config, user->extra_scope, service, caller);
}

Verdict service_check_second_factor(Flow *flow, const char *service, bool was_given) {
        const Config *config = flow->context->config;

        if (was_given || !scope_opens(config, config->require_totp, service, &flow->caller))
                return VERDICT_OK;
        flow_audit_detail(flow, "require_totp covers this service, and the sign-in gave no code");
        return VERDICT_NO_SECOND_FACTOR;
}

bool service_is_in(const Flow *flow, const char *groups, const char *service) {
        return scope_opens(flow->context->config, groups, service, &(Caller){ .privileged = true });
}
