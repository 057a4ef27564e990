#include "authtokd/flows/pam/explain.h"

#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/user/account.h"
#include "common/util/text.h"

static Verdict suppose_host(Flow *trial, const ExplainRequest *request) {
        const char *name = request->locker ? request->attempt.user : request->caller;
        Account account = {};

        if (name) {
                Verdict verdict = account_by_name(trial, name, &account);

                if (verdict_is_refusal(verdict))
                        return flow_refuse(trial, VERDICT_USER_NOT_FOUND, "no Unix account \"%s\"", name);
                TRY(verdict);
        }
        trial->caller = caller_from_uid(account.uid);
        trial->caller.is_sshd = request->is_sshd && !name;
        return request->address && !name ? flow_forward_address(trial, request->address) : VERDICT_OK;
}

Verdict flow_explain(Flow *flow, const ExplainRequest *request, const char *secret, Explanation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        attempt_audit(flow, EVENT_EXPLAIN, &request->attempt);
        if (isempty(request->attempt.user) || isempty(request->attempt.service))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "give a user and a service");
        TRY(flow_authorize(flow, ACTION_INSPECT));

        Flow trial = *flow;
        trial.dry_run = true;
        Verdict verdict = suppose_host(&trial, request);
        if (verdict != VERDICT_OK)
                return flow_refuse(flow, verdict, "%s", trial.report.message);

        verdict = attempt_check(&trial, &request->attempt, secret, &transaction, &credential);
        if (!verdict_is_decided(verdict) && verdict != VERDICT_DIRECTORY_DOWN)
                return verdict;

        *ret = (Explanation){ verdict, trial.report.audit };
        TEXT_COPY(trial.report.audit.session_id, flow->report.audit.session_id);
        return VERDICT_OK;
}
