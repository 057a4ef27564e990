#include "authtokd/flows/footholds.h"

#include <inttypes.h>
#include <stdio.h>
#include <systemd/sd-login.h>

#include "authtokd/flows/scope.h"
#include "authtokd/terminals.h"
#include "common/text.h"

/* Later on it would end logins that nobody meant. */
#define TERMINATE_USER_WITHIN MINUTE

static bool is_service_of(const Flow *flow, const char *groups, const char *service) {
        return scope_opens(flow->realm->config, groups, service, &(Caller){ .privileged = true });
}

Verdict foothold_add(Flow *flow, Foothold *foothold, const char *session_id, const UserRecord *user) {
        TEXT_COPY(session_id, foothold->session_id);
        TEXT_COPY(user->id, foothold->user_id);
        TEXT_COPY(user->name, foothold->user);
        foothold->created_at = flow->now.wall;

        TRY(footholds_put(flow->realm->footholds, foothold));
        TEXT_COPY(foothold->id, flow->report.foothold);
        return VERDICT_OK;
}

Verdict foothold_add_sudo_tickets(Flow *flow, const char *service, const Credential *credential) {
        if (!flow->caller.privileged || !is_service_of(flow, "sudo", service))
                return VERDICT_OK;

        Foothold tickets = {
                .kind = FOOTHOLD_SUDO_TICKETS,
                /* Under "Defaults targetpw" the tickets are not those of the token's user. */
                .uid = flow->caller.origin_uid ?: credential->user.uid,
                .expires_at = credential->token.kind == TOKEN_REFRESH ? 0 : credential->token.expires_at,
        };
        snprintf(tickets.id, sizeof tickets.id, "sudo-%" PRIi64 "-%s-%" PRIi64, tickets.uid,
                 credential->session.id, tickets.expires_at);
        return foothold_add(flow, &tickets, credential->session.id, &credential->user);
}

Verdict foothold_add_processes(Flow *flow, const UserRecord *user) {
        Foothold processes = { .kind = FOOTHOLD_PROCESSES,
                               .uid = user->uid,
                               .expires_at = flow->now.steady + TERMINATE_USER_WITHIN };

        snprintf(processes.id, sizeof processes.id, "user-%" PRIi64, user->uid);
        return foothold_add(flow, &processes, flow->report.revoked.session_id, user);
}

static bool logind_knows(const char *session) {
        return sd_session_get_uid(session, &(uid_t){ 0 }) >= 0;
}

bool login_locate(Foothold *login) {
        _cleanup_(freep) char *session = NULL;

        /* systemd moves the host into a session before logind has recorded it, or timed it. */
        if (login->enclosed || !isempty(login->logind_session) ||
            !process_may_be_in_session(process_id(login->id)) ||
            sd_pid_get_session(process_id(login->id), &session) < 0 || !logind_knows(session))
                return false;

        /* If the process is still ours after that, the session was too. */
        login->seen_at = clock_awake();
        return process_is_alive(login->id) && TEXT_COPY(session, login->logind_session);
}

static bool login_is_open(const Foothold *login) {
        return process_is_alive(login->id) ||
               (!isempty(login->logind_session) && process_is_of_this_boot(login->id) &&
                logind_knows(login->logind_session));
}

/* su and sudo seldom get a logind session, and are no logins without one. */
static bool login_counts(const Flow *flow, const Foothold *login) {
        return !isempty(login->logind_session) || !is_service_of(flow, "su sudo polkit", login->service);
}

Verdict foothold_add_login(Flow *flow, Foothold *login, bool made_logind_session, const char *session_id,
                           const UserRecord *user) {
        /* Within somebody's login, logind makes no new session. */
        if (login_locate(login) && !made_logind_session) {
                login->enclosed = true;
                login->logind_session[0] = 0;
                /* Any other is recorded all the same, so that revoking can tell that it stays open. */
                if (!login_counts(flow, login))
                        return VERDICT_OK;
        }
        return foothold_add(flow, login, session_id, user);
}

Verdict logins_of(const Flow *flow, const char *session_id, Foothold **ret, size_t *ret_count) {
        size_t count;

        TRY(footholds_list(flow->realm->footholds, session_id, ret, &count));
        *ret_count = 0;
        for (Foothold *login = *ret; login < *ret + count; login++) {
                if (login->kind != FOOTHOLD_LOGIN)
                        continue;
                (void) login_locate(login);
                if (!login_is_open(login) || !login_counts(flow, login))
                        continue;
                if (session_id)
                        terminal_of_login(process_id(login->id), login->logind_session, login->tty,
                                          sizeof login->tty);
                (*ret)[(*ret_count)++] = *login;
        }
        return VERDICT_OK;
}

Verdict sessions_with_logins(const Flow *flow, char **ret) {
        _cleanup_(freep) Foothold *logins = NULL;
        json_auto_t *ids = json_array();
        size_t count;

        TRY(logins_of(flow, NULL, &logins, &count));
        for (size_t i = 0; i < count; i++)
                if (json_array_append_new(ids, json_string(logins[i].session_id)) < 0)
                        return VERDICT_FAULT;
        *ret = json_dumps(ids, JSON_COMPACT);
        return *ret ? VERDICT_OK : VERDICT_FAULT;
}

static bool is_gone(Flow *flow, Foothold *foothold) {
        Account account;

        switch (foothold->kind) {
        case FOOTHOLD_LOGIN:
                if (login_locate(foothold))
                        (void) footholds_put(flow->realm->footholds, foothold);
                return !login_is_open(foothold);
        case FOOTHOLD_SUDO_TICKETS:
                return account_by_uid(flow->realm->marks_folder, (uid_t) foothold->uid, &account) ==
                       VERDICT_USER_NOT_FOUND;
        default:
                return foothold->expires_at <= flow->now.steady;
        }
}

/* The steady time from which the foothold must be gone: 0 for at once, INT64_MAX for never. */
static usec_t end_of(const Foothold *foothold, const SessionRecord *session) {
        if (foothold->kind == FOOTHOLD_SUDO_TICKETS)
                return session->revoked_at != 0 || session->evicted_at != 0 ? 0 : foothold->expires_at ?: session->expires_at;
        if (session->revoked_at != 0 && !session->keep_running)
                return 0;
        return session->end_at_expiry ? session->expires_at : INT64_MAX;
}

Verdict flow_judge_foothold(Flow *flow, const char *id, Judgement *ret) {
        Foothold *foothold = &ret->foothold;
        SessionRecord session;
        UserRecord user;

        ret->fate = FATE_GONE;
        if (!footholds_find(flow->realm->footholds, id, foothold) || is_gone(flow, foothold))
                return VERDICT_OK;

        ret->fate = FATE_ENDS;
        ret->counts = foothold->kind != FOOTHOLD_LOGIN || login_counts(flow, foothold);
        if (foothold->kind == FOOTHOLD_PROCESSES)
                return VERDICT_OK;

        /* No clean-up takes a session that has a login, so its user was removed. */
        Verdict verdict = store_find_session(flow->store, foothold->session_id, &session, &user);
        if (verdict == VERDICT_SESSION_NOT_FOUND)
                return VERDICT_OK;
        TRY(verdict);

        ret->time_left = end_of(foothold, &session) - flow->now.steady;
        if (ret->time_left > 0)
                ret->fate = FATE_STAYS;
        return VERDICT_OK;
}

Verdict flow_record_ending(Flow *flow, const Foothold *foothold, const char *failure) {
        static const char *const events[] = { [FOOTHOLD_LOGIN] = "close-login",
                                              [FOOTHOLD_SUDO_TICKETS] = "drop-sudo-tickets",
                                              [FOOTHOLD_PROCESSES] = "terminate-user" };

        flow_audit(flow, events[foothold->kind], foothold->user);
        TEXT_COPY(foothold->session_id, flow->report.audit.session_id);
        TEXT_COPY(foothold->service, flow->report.audit.service);
        if (failure)
                flow_audit_detail(flow, "%s", failure);
        else if (foothold->kind == FOOTHOLD_LOGIN)
                flow_audit_detail(flow, "logind session %s, from %s", foothold->logind_session,
                                  isempty(foothold->remote_host) ? foothold->tty : foothold->remote_host);
        return failure ? VERDICT_NOT_CLOSED : VERDICT_OK;
}
