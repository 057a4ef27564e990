#include "authtokd/flows/core/ask-relay.h"

#include <errno.h>

#define SLACK_SECONDS 2

Verdict require_relay(Flow *flow) {
        if (relay_is_installed(flow->context->relay))
                return VERDICT_OK;
        return flow_refuse_on_record(
                flow, VERDICT_RELAY_FAILED,
                "this needs the package authtok-relay, with authtok-relay.socket started");
}

static Verdict run(Flow *flow, const char *operation, json_t *request, int seconds, json_t **ret) {
        json_auto_t *reply = NULL;

        if (json_object_set_new(request, "do", json_string(operation)) < 0)
                return VERDICT_FAULT;

        int r = relay_call(flow->context->relay, request, (seconds + SLACK_SECONDS) * SECOND, &reply);
        if (r == -ECANCELED)
                return flow_refuse_on_record(flow, VERDICT_RELAY_FAILED, "authtokd is stopping");
        if (r < 0)
                return flow_refuse_on_record(flow, VERDICT_RELAY_DELAYED, "authtok-relay does not answer: %s",
                                             strerror(-r));
        if (json_object_get(reply, "error"))
                return flow_refuse_on_record(flow,
                                             json_is_true(json_object_get(reply, "temporary"))
                                                     ? VERDICT_RELAY_DELAYED
                                                     : VERDICT_RELAY_FAILED,
                                             "%s", json_text(reply, "error"));
        *ret = TAKE(reply);
        return VERDICT_OK;
}

Verdict ask_mail_server(Flow *flow, json_t *request) {
        json_auto_t *owned = request, *reply = NULL;

        if (flow->worker != WORKER_MAILER)
                return VERDICT_NEEDS_MAILER;
        return run(flow, "mail", owned, RELAY_MAIL_SECONDS, &reply);
}

Verdict ask_provider(Flow *flow, const Provider *provider, const char *operation, json_t *request,
                     json_t **ret) {
        json_auto_t *owned = request;

        TRY(flow_need_provider(flow));
        if (json_object_set_new(owned, "provider", json_string(provider->name)) < 0)
                return VERDICT_FAULT;
        return run(flow, operation, owned, 2 * RELAY_HTTP_SECONDS, ret);
}
