#include "authtokd/flows/core/flow.h"

#include <stdarg.h>
#include <stdio.h>

#include "authtokd/base/log.h"
#include "common/util/text.h"

/* No flow needs more than a few accounts one after another. */
#define LOOKUP_ROUNDS_MAX 16

Caller caller_from_uid(uid_t uid) {
        Caller caller = { .uid = uid, .privileged = uid == 0 || uid == getuid() };

        caller_set_origin_uid(&caller, uid);
        return caller;
}

void caller_set_origin_uid(Caller *caller, uid_t uid) {
        caller->origin_uid = uid;
        snprintf(caller->origin, sizeof caller->origin, "uid:%u", uid);
}

_printf_(3, 0) static void format_escaped(char *buffer, size_t size, const char *format, va_list arguments) {
        char text[1024];

        vsnprintf(text, sizeof text, format, arguments);
        text_escape(text, buffer, size);
}

Verdict flow_refuse(Flow *flow, Verdict verdict, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        format_escaped(flow->report.message, sizeof flow->report.message, format, arguments);
        va_end(arguments);
        return verdict;
}

Verdict flow_refuse_on_record(Flow *flow, Verdict verdict, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        format_escaped(flow->report.message, sizeof flow->report.message, format, arguments);
        va_end(arguments);
        TEXT_COPY(flow->report.message, flow->report.audit.detail);
        return verdict;
}

bool effects_have(const Effects *effects, EffectKind kind) {
        FOREACH_EFFECT(effect, effects)
                if (effect->kind == kind)
                        return true;
        return false;
}

Verdict flow_add_effect(Flow *flow, const Effect *effect) {
        Effects *effects = &flow->report.effects;

        if (effects->count == EFFECTS_MAX) {
                log_error("A flow has more than %d effects. This is a bug.", EFFECTS_MAX);
                return VERDICT_FAULT;
        }
        effects->entries[effects->count++] = *effect;
        return VERDICT_OK;
}

Verdict flow_authorize(Flow *flow, Action action) {
        if (flow->caller.privileged || flow->caller.granted[action])
                return VERDICT_OK;
        if (flow->caller.denied[action])
                return flow_refuse(flow, VERDICT_NOT_AUTHORIZED, "%s", flow->caller.denied[action]);

        flow->report.wanted = action;
        return VERDICT_NEEDS_AUTHORIZATION;
}

Verdict flow_check_length(Flow *flow, const char *what, const char *text, size_t max) {
        if (strnlen(strempty(text), max + 1) <= max)
                return VERDICT_OK;
        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the %s is longer than %zu bytes", what, max);
}

void flow_audit(Flow *flow, Event event, const char *user) {
        TEXT_COPY(event_name(event), flow->report.audit.event);
        flow_audit_user(flow, user);
}

void flow_audit_user(Flow *flow, const char *user) {
        _cleanup_(token_wipe) Token token;

        /* People paste into the wrong prompt. */
        if (token_parse(strempty(user), &token) != TOKEN_NONE)
                user = "(a token)";
        TEXT_ESCAPE(strempty(user), flow->report.audit.user);
}

void flow_audit_session(Flow *flow, const SessionRecord *session) {
        TEXT_COPY(session->id, flow->report.audit.session_id);
}

void flow_audit_detail(Flow *flow, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        format_escaped(flow->report.audit.detail, sizeof flow->report.audit.detail, format, arguments);
        va_end(arguments);
}

Verdict flow_audit_extra(Flow *flow, Event event, const UserRecord *user, AuditRecord *record) {
        TEXT_COPY(event_name(event), record->event);
        TEXT_COPY(user->name, record->user);
        audit_complete(record, flow->now.wall, flow->caller.origin, VERDICT_OK);
        TRY(audit_queue_store(flow->context->audit_queue, flow->store, record));
        flow->report.first_extra_record = flow->report.first_extra_record ?: record->id;
        return VERDICT_OK;
}

Worker worker_for(Verdict verdict) {
        static const Worker workers[N_VERDICTS] = {
                [VERDICT_NEEDS_WRITER] = WORKER_WRITER,     [VERDICT_NEEDS_HASHER] = WORKER_HASHER,
                [VERDICT_NEEDS_READER] = WORKER_READER,     [VERDICT_NEEDS_MAILER] = WORKER_MAILER,
                [VERDICT_NEEDS_PROVIDER] = WORKER_PROVIDER, [VERDICT_NEEDS_GUEST_HELPER] = WORKER_GUESTS,
        };

        return workers[verdict];
}

static const char *why_not_rerun(Flow *flow, Verdict need) {
        unsigned worker = 1U << worker_for(need);

        if (store_commits(flow->store) != flow->commits_before ||
            effects_have(&flow->report.effects, EFFECT_NEW_RESOURCE))
                return "after it had changed something";
        if (need == VERDICT_NEEDS_AUTHORIZATION)
                return NULL;
        if (need == VERDICT_NEEDS_ACCOUNT) {
                /* It starts again on the loop, and may go the same way once more. */
                flow->workers_tried = 0;
                return ++flow->n_lookup_rounds > LOOKUP_ROUNDS_MAX ? "for accounts without end" : NULL;
        }
        if (flow->workers_tried & worker)
                return "on a worker where it has run already";
        flow->workers_tried |= worker;
        return NULL;
}

Verdict flow_check_rerun(Flow *flow, Verdict verdict) {
        const char *why = verdict_is_need(verdict) ? why_not_rerun(flow, verdict) : NULL;

        if (!why)
                return verdict;
        log_error("A flow (%s) asked to be run again %s. This is a bug.", flow->report.audit.event, why);
        return VERDICT_FAULT;
}

Verdict flow_begin(Flow *flow, Transaction *ret) {
        if (flow->worker == WORKER_LOOP)
                return VERDICT_NEEDS_WRITER;
        TRY(store_begin(flow->store, ret));
        /* The lock may have been long in coming. */
        return flow->caller_has_left && flow->caller_has_left(flow) ? VERDICT_ABANDONED : VERDICT_OK;
}

/* Nobody else's, or one user could use up the room on a full disk. */
static bool is_administrators_revocation(const Flow *flow) {
        const Caller *caller = &flow->caller;

        return effects_have(&flow->report.effects, EFFECT_REVOKED) &&
               (caller->privileged || caller->granted[ACTION_MANAGE_SESSIONS] ||
                caller->granted[ACTION_MANAGE_USERS]);
}

static Verdict commit(Flow *flow, Transaction *transaction) {
        transaction->urgent = is_administrators_revocation(flow);
        TRY(audit_queue_trim(flow->context->audit_queue, flow->store, flow->context->config->keep_refusals));
        TRY(store_save_instant(flow->store, &flow->now));
        return store_commit(transaction);
}

static Verdict log_extra_record(const AuditRecord *record, void *userdata) {
        audit_log(record, VERDICT_OK);
        return VERDICT_OK;
}

/* Only now, since until the commit a refusal could still undo them. Nobody else has written since the first.
 */
static Verdict log_extra_records(Flow *flow) {
        AuditFilter extra = { .after_id = flow->report.first_extra_record - 1,
                              .before_id = INT64_MAX,
                              .limit = INT64_MAX };

        return flow->report.first_extra_record > 0
                       ? store_list_audit(flow->store, &extra, log_extra_record, NULL)
                       : VERDICT_OK;
}

Verdict flow_commit(Flow *flow, Transaction *transaction, Verdict outcome) {
        AuditRecord *audit = &flow->report.audit;

        if (flow->dry_run)
                return outcome;
        TRY(log_extra_records(flow));
        if (!isempty(audit->event)) {
                audit_complete(audit, flow->now.wall, flow->caller.origin, outcome);
                TRY(audit_queue_store(flow->context->audit_queue, flow->store, audit));
        }
        TRY(commit(flow, transaction));

        flow->report.audit_stored = true;
        return outcome;
}

static Verdict commit_waiting(Flow *flow, Transaction *transaction) {
        TRY(audit_queue_store_waiting(flow->context->audit_queue, flow->store));
        return commit(flow, transaction);
}

Verdict flow_flush(Flow *flow) {
        TRANSACTION(transaction);

        TRY(flow_begin(flow, &transaction));
        return commit_waiting(flow, &transaction);
}

Verdict flow_catch_up(Flow *flow) {
        TRANSACTION(transaction);

        if (flow->worker == WORKER_LOOP)
                return VERDICT_NEEDS_READER;
        /* Even with none waiting: the writer may have taken them, and not yet have committed. */
        if (flow_begin(flow, &transaction) == VERDICT_OK && !audit_queue_is_empty(flow->context->audit_queue))
                (void) commit_waiting(flow, &transaction);
        /* That was others' work, and does no harm if it is done again. */
        flow->commits_before = store_commits(flow->store);
        return VERDICT_OK;
}
