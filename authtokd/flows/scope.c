#include "authtokd/flows/scope.h"

Verdict scope_parse(Flow *flow, const char *input, char ret[SCOPE_SIZE]) {
        ret[0] = 0;
        FOREACH_WORD(word, input ? input : flow->realm->config->default_scope) {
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

bool scope_opens(const Config *config, const char *scope, const char *service, const Caller *caller) {
        FOREACH_WORD(word, scope) {
                const char *services = groups_find(&config->scopes, word.text);

                /* A caller that is not root is a screen locker, under whichever name it chose. */
                if (!services            ? streq(word.text, service)
                    : caller->privileged ? words_contain(services, service)
                                         : streq(word.text, "desktop"))
                        return true;
        }
        return false;
}
