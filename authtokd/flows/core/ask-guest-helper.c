#include "authtokd/flows/core/ask-guest-helper.h"

#include <errno.h>

#include "common/util/text.h"
#include "common/util/words.h"

/* For one step. The helper gives each of its tools less. */
#define STEP_TIMEOUT MINUTE
#define DELETION_TIMEOUT (5 * MINUTE)

/* Not in a transaction: closing goes on when the store cannot be written. */
static void audit_step(Flow *flow, const char *name, const json_t *step) {
        const char *of = json_text(step, "of");
        Event event = streq(of, "close")    ? EVENT_CLOSE_GUEST
                      : streq(of, "remove") ? EVENT_REMOVE_GUEST
                                            : EVENT_OPEN_GUEST;
        Verdict verdict = !json_is_true(json_object_get(step, "failed")) ? VERDICT_OK
                          : event == EVENT_CLOSE_GUEST                   ? VERDICT_NOT_CLOSED
                                                                         : VERDICT_GUEST_FAILED;
        AuditRecord record = {};
        char detail[sizeof record.detail];

        snprintf(detail, sizeof detail, "%s: %s", json_text(step, "step"), json_text(step, "detail"));
        TEXT_ESCAPE(detail, record.detail);
        TEXT_ESCAPE(name, record.user);
        TEXT_COPY(event_name(event), record.event);
        audit_complete(&record, json_number(step, "time") * SECOND ?: flow->now.wall, flow->caller.origin,
                       verdict);
        audit_log(&record, verdict);
        audit_queue_add(flow->context->audit_queue, &record, false);
}

static bool is_news(AuditedSteps *audited, const json_t *step) {
        char *set = json_is_true(json_object_get(step, "failed")) ? audited->failed : audited->done;
        const char *name = json_text(step, "step");

        if (words_contain(set, name))
                return false;
        (void) words_add(set, sizeof audited->done, name);
        return true;
}

/* What the helper would have replied. */
static json_t *reply_for_silence(const json_t *request, const char *step, int r) {
        char why[128], error[256];

        snprintf(why, sizeof why, "%s (%s)",
                 r == -ECANCELED    ? "authtokd is stopping"
                 : r == -ECONNRESET ? "authtok-guest has died"
                                    : "authtok-guest.socket does not answer",
                 strerror(-r));
        snprintf(error, sizeof error, "the step %s failed: %s", step, why);
        return json_pack("{ss s[{ss ss ss sb}]}", "error", error, "steps", "of", json_text(request, "do"),
                         "step", step, "detail", why, "failed", true);
}

Verdict ask_guest_helper(Flow *flow, json_t *request, AuditedSteps *audited, json_t **ret_reply) {
        json_auto_t *owned = request, *reply = NULL;
        const char *name = json_text(owned, "name");
        char last_step[STEP_NAME_SIZE];
        json_t *step;
        size_t i;

        TRY(flow_need_guest_helper(flow));
        if (!owned)
                return VERDICT_FAULT;
        int r = guest_helper_call(flow->context->guest_helper, owned,
                                  isempty(name) ? DELETION_TIMEOUT : STEP_TIMEOUT, last_step, &reply);
        if (r < 0 && !(reply = reply_for_silence(owned, last_step, r)))
                return VERDICT_FAULT;

        bool failed = json_object_get(reply, "error");
        json_array_foreach(json_object_get(reply, "steps"), i, step)
                if (!isempty(name) && (!failed || !audited || is_news(audited, step)))
                        audit_step(flow, name, step);
        if (failed)
                return flow_refuse_on_record(flow,
                                             json_is_true(json_object_get(reply, "refused"))
                                                     ? VERDICT_NOT_AUTHORIZED
                                                     : VERDICT_GUEST_FAILED,
                                             "%s", json_text(reply, "error"));
        if (ret_reply)
                *ret_reply = TAKE(reply);
        return VERDICT_OK;
}
