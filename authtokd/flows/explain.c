#include "authtokd/flows/explain.h"

#include "common/text.h"

static Verdict suppose_host(Flow *trial, const Supposition *supposition) {
        Account account = {};

        if (supposition->locker) {
                Verdict verdict =
                        account_by_name(trial->realm->marks_folder, supposition->attempt.user, &account);

                if (verdict != VERDICT_OK)
                        return flow_refuse(trial, verdict, "no Unix account \"%s\"",
                                           supposition->attempt.user);
        }
        trial->caller = caller_from_uid(account.uid);
        return supposition->address && !supposition->locker
                       ? flow_forward_address(trial, supposition->address)
                       : VERDICT_OK;
}

Verdict flow_explain(Flow *flow, const Supposition *supposition, const char *secret, Explanation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        attempt_audit(flow, "explain", &supposition->attempt);
        if (isempty(supposition->attempt.user) || isempty(supposition->attempt.service))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "give a user and a service");
        TRY(flow_authorize(flow, ACTION_INSPECT));

        Flow trial = *flow;
        trial.dry_run = true;
        Verdict verdict = suppose_host(&trial, supposition);
        if (verdict != VERDICT_OK)
                return flow_refuse(flow, verdict, "%s", trial.report.message);

        verdict = attempt_check(&trial, &supposition->attempt, secret, &transaction, &credential);
        if (verdict != VERDICT_OK && !verdict_is_refusal(verdict))
                return verdict;

        *ret = (Explanation){ verdict, trial.report.audit };
        TEXT_COPY(trial.report.audit.session_id, flow->report.audit.session_id);
        return VERDICT_OK;
}
