#pragma once

#include "authtokd/store/sql.h"

/* Makes sure that the disk has set room aside for urgent transactions. Fails if it is too full for that. */
Verdict reserve_keep(Store *store);
