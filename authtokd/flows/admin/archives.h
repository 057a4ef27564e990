#pragma once

/* The archives of guests' visits. */

#include "authtokd/flows/core/flow.h"

typedef Verdict ArchiveVisitor(const Archive *archive, void *userdata);

/* One guest's, or for NULL everybody's. */
Verdict flow_list_archives(Flow *flow, const char *name, Page page, ArchiveVisitor *visit, void *userdata);
Verdict flow_remove_archive(Flow *flow, const char *id, Archive *ret);

/* Deletes the next one that is older than keep_archives. See cleanup.h. */
Verdict flow_sweep_archives(Flow *flow, Sweep *sweep);
