#include "authtokd/accounts.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pwd.h>
#include <stdio.h>

#include "authtokd/log.h"
#include "common/text.h"

#define ENTRY_SIZE 16384

static Verdict read_deletion_mark(const char *marks_folder, Account *account) {
        char path[PATH_MAX];

        snprintf(path, sizeof path, "%s/%s", marks_folder, account->name);
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
        if (fd < 0 && errno == ENOENT)
                return VERDICT_OK;

        char content[DELETION_MARK_SIZE - 1] = "";
        if (fd < 0 || read(fd, content, sizeof content - 1) < 0) {
                log_errno(errno, "Cannot read %s: %m", path);
                return VERDICT_FAULT;
        }
        /* The sign keeps a mark that a full disk left empty apart from no mark. */
        snprintf(account->deletion_mark, sizeof account->deletion_mark, "#%s", content);
        return VERDICT_OK;
}

static Verdict from_entry(const char *marks_folder, int error, const struct passwd *entry, Account *ret) {
        if (error != 0 && error != ENOENT && error != ESRCH) {
                log_errno(error, "Cannot look up a Unix account: %m");
                return VERDICT_FAULT;
        }

        Account account = {};
        if (!entry || !TEXT_COPY(entry->pw_name, account.name) || strchr(account.name, '/'))
                return VERDICT_USER_NOT_FOUND;
        account.uid = entry->pw_uid;
        TRY(read_deletion_mark(marks_folder, &account));

        *ret = account;
        return VERDICT_OK;
}

Verdict account_by_name(const char *marks_folder, const char *name, Account *ret) {
        struct passwd entry, *found = NULL;
        char buffer[ENTRY_SIZE];
        int error = getpwnam_r(name, &entry, buffer, sizeof buffer, &found);

        /* Some directories ignore case. */
        return from_entry(marks_folder, error, found && streq(found->pw_name, name) ? found : NULL, ret);
}

Verdict account_by_uid(const char *marks_folder, uid_t uid, Account *ret) {
        struct passwd entry, *found = NULL;
        char buffer[ENTRY_SIZE];
        int error = getpwuid_r(uid, &entry, buffer, sizeof buffer, &found);

        return from_entry(marks_folder, error, found, ret);
}
