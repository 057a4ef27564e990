#include "authtokd/host/accounts.h"

#include <errno.h>
#include <pwd.h>
#include <stdio.h>

#include "authtokd/base/log.h"
#include "common/host/nsswitch.h"
#include "common/util/text.h"

#define ENTRY_SIZE 16384

bool account_query_equal(const AccountQuery *a, const AccountQuery *b) {
        return streq(a->name, b->name) && (!isempty(a->name) || a->uid == b->uid);
}

Verdict account_read_mark(const char *marks_folder, Account *account) {
        int r = deletion_mark_read(marks_folder, account->name, account->deletion_mark);

        if (r < 0)
                log_errno(r, "Cannot read %s/%s: %m", marks_folder, account->name);
        return r < 0 ? VERDICT_FAULT : VERDICT_OK;
}

/* The name becomes that of a file. */
static bool from_entry(const struct passwd *entry, Account *ret) {
        *ret = (Account){ .uid = entry->pw_uid };
        return TEXT_COPY(entry->pw_name, ret->name) && !strchr(ret->name, '/');
}

static AccountStatus explain_absence(int error) {
        Directories directories;

        if (!nsswitch_directories(&directories))
                return ACCOUNT_FAULT;
        if (!isempty(directories.names) && error != ERANGE && error != EMFILE && error != ENFILE &&
            error != ENOMEM)
                return error == 0 ? ACCOUNT_UNLISTED : ACCOUNT_UNREACHABLE;
        if (error == 0 || error == ENOENT || error == ESRCH)
                return ACCOUNT_ABSENT;

        log_errno(error, "Cannot look up a Unix account: %m");
        return ACCOUNT_FAULT;
}

void account_look_up(const char *marks_folder, AccountAnswer *answer) {
        const AccountQuery *query = &answer->query;
        struct passwd entry, *found = NULL;
        char buffer[ENTRY_SIZE];

        int error = isempty(query->name) ? getpwuid_r(query->uid, &entry, buffer, sizeof buffer, &found)
                                         : getpwnam_r(query->name, &entry, buffer, sizeof buffer, &found);
        if (!found)
                answer->status = explain_absence(error);
        else if (!from_entry(found, &answer->account))
                answer->status = ACCOUNT_ABSENT;
        else
                answer->status = account_read_mark(marks_folder, &answer->account) == VERDICT_OK
                                         ? ACCOUNT_FOUND
                                         : ACCOUNT_FAULT;
}

bool account_find_local(const AccountQuery *query, Account *ret) {
        _cleanup_(fclosep) FILE *file = fopen(PASSWD_FILE, "re");
        struct passwd entry, *found;
        char buffer[ENTRY_SIZE];

        while (file && fgetpwent_r(file, &entry, buffer, sizeof buffer, &found) == 0)
                if (isempty(query->name) ? entry.pw_uid == query->uid : streq(entry.pw_name, query->name))
                        return from_entry(&entry, ret);
        return false;
}

AccountAnswer *account_answers_get(AccountAnswers *answers, const AccountQuery *query) {
        /* An import asks for many, in the same order each time. */
        for (size_t i = 0; i < answers->count; i++) {
                size_t index = (answers->last_found + i) % answers->count;

                if (account_query_equal(&answers->entries[index].query, query))
                        return &answers->entries[answers->last_found = index];
        }

        AccountAnswer *entries = reallocarray(answers->entries, answers->count + 1, sizeof *entries);
        if (!entries)
                return NULL;
        answers->entries = entries;
        entries[answers->count] = (AccountAnswer){ *query };
        return &entries[answers->count++];
}

void account_answers_clear(AccountAnswers *answers) {
        free(answers->entries);
        *answers = (AccountAnswers){};
}
