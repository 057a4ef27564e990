#pragma once

/* Each of these deletes one batch, so that nobody waits long for the writer. Run it again, with the same
 * sweep, while that says there is more. */

#include "authtokd/flows/core/flow.h"

Verdict flow_sweep_blacklist(Flow *flow, Sweep *sweep);
Verdict flow_sweep_sessions(Flow *flow, Sweep *sweep);
Verdict flow_sweep_codes(Flow *flow, Sweep *sweep);
Verdict flow_sweep_imports(Flow *flow, Sweep *sweep);
Verdict flow_sweep_audit(Flow *flow, Sweep *sweep);
