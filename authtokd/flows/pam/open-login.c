#include "authtokd/flows/pam/open-login.h"

#include "authtokd/base/log.h"
#include "authtokd/flows/pam/elevation.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/session/resources.h"
#include "authtokd/flows/user/guest.h"
#include "authtokd/flows/user/scope.h"
#include "common/util/text.h"

static Verdict confirm(Flow *flow, const Attempt *attempt, const char *session_id, SessionRecord *ret,
                       UserRecord *ret_user) {
        attempt_audit(flow, EVENT_CONFIRM, attempt);
        TRY(store_find_session(flow->store, session_id, ret, ret_user));
        flow_audit_session(flow, ret);
        /* Under sudo, PAM's user is the target by now. */
        flow_audit_user(flow, ret_user->name);
        TRY(attempt_check_caller(flow, attempt, ret_user));
        TRY(session_check_standing(ret, ret_user));
        /* A guest's account may have closed while this login was held up. */
        if (ret->expires_at <= flow->now.steady &&
            (ret->end_at_expiry || guest_refuse(flow, ret_user) == VERDICT_GUEST))
                return VERDICT_TOKEN_EXPIRED;

        flow_audit(flow, EVENT_NONE, NULL);
        return VERDICT_OK;
}

Verdict flow_confirm(Flow *flow, const Attempt *attempt, const char *session_id) {
        SessionRecord session;
        UserRecord user;

        TRY(confirm(flow, attempt, session_id, &session, &user));
        return elevation_confirm(flow, attempt, &session, &user);
}

static Verdict record(Flow *flow, const Attempt *attempt, const SessionRecord *session,
                      const UserRecord *user) {
        Resource login = { .kind = RESOURCE_LOGIN };

        if (!process_name(attempt->host, login.id)) {
                log_warning(
                        "Cannot see the process that hosts a login of session %s, so revoking will not close it.",
                        session->id);
                return VERDICT_OK;
        }

        TEXT_ESCAPE(attempt->service, login.service);
        TEXT_ESCAPE(strempty(attempt->tty), login.tty);
        TEXT_ESCAPE(strempty(attempt->remote_host), login.remote_host);
        return resource_add_login(flow, &login, attempt->made_logind_session, session->id, user);
}

Verdict flow_open_login(Flow *flow, const Attempt *attempt, const char *session_id) {
        SessionRecord session = {};
        UserRecord user;

        Verdict verdict = confirm(flow, attempt, session_id, &session, &user);
        if (!flow->caller.privileged || verdict == VERDICT_FAULT || isempty(session.id))
                return verdict;

        /* Also one that is refused: sshd gives it no shell, but stays connected. From systemd 256, su and
         * sudo can get a logind session, and are no logins for that. */
        if (!service_elevates(flow, attempt->service))
                TRY(record(flow, attempt, &session, &user));
        else if (verdict == VERDICT_OK)
                elevation_open(flow, attempt);
        return verdict;
}

Verdict flow_close_login(Flow *flow, const Attempt *attempt) {
        char id[PROCESS_NAME_SIZE];
        Resource login;

        if (process_name(attempt->host, id) && resource_table_find(flow->context->resources, id, &login) &&
            login_locate(&login))
                return resource_table_put(flow->context->resources, &login);
        return VERDICT_OK;
}
