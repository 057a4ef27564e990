#pragma once

/* What a code is good for. */

#include "authtokd/flows/user/codes.h"

/* An administrator gets a reset code, to pass on by other means than mail. */
Verdict flow_make_reset_code(Flow *flow, const char *name, Code *ret);

/* Sets the password, ends every session, and clears the lockout. A password that is refused spends nothing.
 */
Verdict flow_reset_password(Flow *flow, const char *code, const char *password);

/* The password may be NULL, unless the user is bound and chose the address. */
Verdict flow_verify_email(Flow *flow, const char *code, const char *password, UserRecord *ret);
