#include "authtokd/flows/admin/status.h"

#include "authtokd/flows/session/resources.h"

/* A registry that cannot be read is in the journal, and doctor finds it. The rest can still be shown. */
static void count_guests(Flow *flow, Figures *ret) {
        json_auto_t *names = NULL;
        GuestStatus status;
        const char *name;

        memset(ret->guests, 0, sizeof ret->guests);
        (void) guest_list(flow, "accounts", &names);
        FOREACH_NAME(name, names)
                if (guest_status(flow, name, &status) == VERDICT_OK)
                        ret->guests[guest_status_state(&status)]++;
}

Verdict overview_visit_guests(Flow *flow, GuestVisitor *visit, void *userdata) {
        static const GuestState order[] = { GUEST_CLOSING, GUEST_OPENING, GUEST_OPEN, GUEST_CLOSED };
        json_auto_t *names = NULL;
        GuestStatus status;
        const char *name;
        size_t count = 0;

        (void) guest_list(flow, "accounts", &names);
        FOREACH_ELEMENT(state, order)
                FOREACH_NAME(name, names)
                        if (count < GUESTS_SHOWN && guest_status(flow, name, &status) == VERDICT_OK &&
                            guest_status_state(&status) == *state) {
                                TRY(visit(&status, userdata));
                                count++;
                        }
        return VERDICT_OK;
}

Verdict flow_figures(Flow *flow, Figures *ret) {
        _cleanup_(freep) Resource *logins = NULL;
        size_t n_logins;

        TRY(flow_authorize(flow, ACTION_INSPECT));
        TRY(flow_catch_up(flow));
        TRY(logins_of(flow, NULL, &logins, &n_logins));
        ret->logins = (int64_t) n_logins;
        count_guests(flow, ret);
        return store_take_census(flow->store, &flow->now, flow->now.wall - ALARMS_SPAN, &ret->census);
}

Verdict flow_overview(Flow *flow, Overview *ret, AuditVisitor *visit_alarm, void *userdata) {
        _cleanup_(json_text_freep) char *logins = NULL;

        TRY(flow_figures(flow, &ret->figures));
        TRY(sessions_with_logins(flow, &logins));
        TRY(store_tally_users(flow->store, &flow->now, logins, &ret->users));
        TRY(store_tally_locks(flow->store, &flow->now, &ret->locks));
        TRY(store_tally_hours(flow->store, &flow->now, &ret->hours));
        TRY(store_tally_origins(flow->store, &flow->now, &ret->origins));
        return store_list_alarms(flow->store, flow->now.wall - ALARMS_SPAN, ALARMS_SHOWN, visit_alarm,
                                 userdata);
}
