#pragma once

#include "authtok/output.h"

/* How one user is shown. */
extern const Field user_fields[];
