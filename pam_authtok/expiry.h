#pragma once

/* The day on which an account expires, as in shadow(5), or -1. The daemon may not read that file. Told the
 * day, it spends no use on a login that is bound to fail, and also refuses it at a locker, which never calls
 * pam_acct_mgmt(). */
long account_expiry_day(const char *user);
