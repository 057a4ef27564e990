#pragma once

/* The state of things, in figures. */

#include "authtokd/flows/user/guest.h"

#define ALARMS_SPAN (7 * DAY)
#define ALARMS_SHOWN 3
#define GUESTS_SHOWN 24

typedef struct Figures {
        Census census;
        int64_t logins;
        int64_t guests[GUEST_CLOSED + 1]; /* By state. */
} Figures;

typedef struct Overview {
        Figures figures;
        Tallies users, locks, hours, origins;
} Overview;

Verdict flow_figures(Flow *flow, Figures *ret);

typedef Verdict GuestVisitor(const GuestStatus *status, void *userdata);

/* Visits the first guests of an overview: those that should be closed, then the open ones, then the rest. */
Verdict overview_visit_guests(Flow *flow, GuestVisitor *visit, void *userdata);

/* Also visits the latest reuse alarms. */
Verdict flow_overview(Flow *flow, Overview *ret, AuditVisitor *visit_alarm, void *userdata);
