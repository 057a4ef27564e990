#pragma once

/* The machine's Unix accounts. */

#include <sys/types.h>

#include "authtokd/verdict.h"
#include "common/bounds.h"

#define DELETION_MARK_SIZE 48

typedef struct Account {
        char name[USER_NAME_MAX + 1];
        uid_t uid;
        /* Changes whenever an account of this name is deleted, which tells it from a later one that has
         * the same uid. A hook of userdel writes it, so it is right even if the daemon was down. */
        char deletion_mark[DELETION_MARK_SIZE];
} Account;

/* Both give VERDICT_USER_NOT_FOUND if there is none. */
Verdict account_by_name(const char *marks_folder, const char *name, Account *ret);
Verdict account_by_uid(const char *marks_folder, uid_t uid, Account *ret);
