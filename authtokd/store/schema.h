#pragma once

/* The store's tables, and the steps from each version of them to the next. */

#include "authtokd/store/sql.h"

/* Reads only. Fails for a database that is not ours, or is newer than this program. */
Verdict schema_check(Store *store, bool *ret_current, bool *ret_empty);

/* Runs the missing steps, all or none. */
Verdict schema_migrate(Store *store);
