#pragma once

/* Lists of sessions and of audit entries. */

#include "authtokd/flows/core/flow.h"

/* Lists the named user's live sessions; with an empty name, the caller's own; with NULL, everybody's. */
Verdict flow_list_sessions(Flow *flow, const char *name, Page page, SessionVisitor *visit, void *userdata);

Verdict flow_list_audit(Flow *flow, const AuditFilter *filter, AuditVisitor *visit, void *userdata);

/* Those that are live, or have a login that is open. Checks no authorization; a NULL ID or audience means
 * any. */
Verdict list_sessions_of(Flow *flow, const char *user_id, const char *audience, Page page,
                         SessionVisitor *visit, void *userdata);
