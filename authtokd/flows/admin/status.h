#pragma once

/* The state of things, in figures. */

#include "authtokd/flows/core/flow.h"

#define ALARMS_SPAN (7 * DAY)
#define ALARMS_SHOWN 3

typedef struct Figures {
        Census census;
        int64_t logins;
} Figures;

typedef struct Overview {
        Figures figures;
        Tallies users, locks, hours, origins;
} Overview;

Verdict flow_figures(Flow *flow, Figures *ret);

/* Also visits the latest reuse alarms. */
Verdict flow_overview(Flow *flow, Overview *ret, AuditVisitor *visit_alarm, void *userdata);
