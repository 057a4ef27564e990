#pragma once

/* Remembers local accounts for as long as /etc/passwd and nsswitch.conf are unchanged, which spares most
 * logins the trip to another thread. What a directory said is never kept. Any thread may call these. */

#include <sys/stat.h>

#include "authtokd/host/accounts.h"

typedef struct AccountCache AccountCache;

/* Tells one state of the two files from another. */
typedef struct SourceStamp {
        struct {
                ino_t inode;
                struct timespec changed_at;
        } files[2];
} SourceStamp;

AccountCache *account_cache_new(void);
void account_cache_free(AccountCache *cache);

SourceStamp source_stamp(void);

/* The stamp is one from before the account was looked up. The deletion mark is not kept. */
void account_cache_put(AccountCache *cache, const SourceStamp *stamp, const AccountAnswer *answer);
bool account_cache_get(AccountCache *cache, const AccountQuery *query, Account *ret);
