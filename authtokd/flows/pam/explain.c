#include "authtokd/flows/pam/explain.h"

#include "authtokd/flows/user/account.h"
#include "common/util/text.h"

static Verdict suppose_host(Flow *trial, const Supposition *supposition) {
        const char *name = supposition->locker ? supposition->attempt.user : supposition->caller;
        Account account = {};

        if (name) {
                Verdict verdict = account_by_name(trial, name, &account);

                if (verdict_is_refusal(verdict))
                        return flow_refuse(trial, VERDICT_USER_NOT_FOUND, "no Unix account \"%s\"", name);
                TRY(verdict);
        }
        trial->caller = caller_from_uid(account.uid);
        trial->caller.is_sshd = supposition->is_sshd && !name;
        return supposition->address && !name ? flow_forward_address(trial, supposition->address) : VERDICT_OK;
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
        if (!verdict_is_decided(verdict) && verdict != VERDICT_DIRECTORY_DOWN)
                return verdict;

        *ret = (Explanation){ verdict, trial.report.audit };
        TEXT_COPY(trial.report.audit.session_id, flow->report.audit.session_id);
        return VERDICT_OK;
}
