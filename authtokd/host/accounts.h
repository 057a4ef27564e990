#pragma once

/* The machine's Unix accounts. Asking for one can hang for as long as a directory does, so flows ask through
 * flows/user/account.h, and dispatch/resolver.h does the waiting. */

#include <sys/types.h>

#include "authtokd/base/verdict.h"
#include "common/host/deletion-mark.h"
#include "common/util/bounds.h"

#define PASSWD_FILE "/etc/passwd"

typedef struct Account {
        char name[USER_NAME_MAX + 1]; /* As its source has it. A directory may know it by others too. */
        uid_t uid;
        char deletion_mark[DELETION_MARK_SIZE];
} Account;

/* By name, or if that is empty by uid. */
typedef struct AccountQuery {
        char name[USER_NAME_MAX + 1];
        uid_t uid;
} AccountQuery;

typedef enum AccountStatus {
        ACCOUNT_UNASKED,
        ACCOUNT_FOUND,
        ACCOUNT_ABSENT,      /* For certain: the machine uses no directory. */
        ACCOUNT_UNLISTED,    /* No source gave it. NSS often says the same of a directory that is down. */
        ACCOUNT_UNREACHABLE, /* No source gave it, and the last one said that it is down. */
        ACCOUNT_TIMED_OUT,
        ACCOUNT_FAULT,
} AccountStatus;

typedef struct AccountAnswer {
        AccountQuery query;
        AccountStatus status;
        Account account;
} AccountAnswer;

/* What one request has asked. */
typedef struct AccountAnswers {
        AccountAnswer *entries;
        size_t count, last_found;
} AccountAnswers;

bool account_query_equal(const AccountQuery *a, const AccountQuery *b);

/* Asks NSS, and waits for it. */
void account_look_up(const char *marks_folder, AccountAnswer *answer);

/* Reads /etc/passwd alone. Returns false if it is not there. */
bool account_find_local(const AccountQuery *query, Account *ret);

/* Sets the mark for the account's name, whether or not there is such an account. */
Verdict account_read_mark(const char *marks_folder, Account *account);

/* Adds the query, as unasked, if it is new. Returns NULL if memory ran out. */
AccountAnswer *account_answers_get(AccountAnswers *answers, const AccountQuery *query);
void account_answers_clear(AccountAnswers *answers);
