#include "authtok-guest/account.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <shadow.h>
#include <time.h>

#include "authtok-guest/home.h"
#include "authtok-guest/registry.h"
#include "build-config.h"
#include "common/host/nsswitch.h"
#include "common/util/text.h"
#include "common/util/words.h"

/* The tools wait up to 15 s for whoever else is changing the files. */
#define TOOL_SECONDS 20
/* No guest can have this name. */
#define TOOLS_LOCK "/etc/passwd"
#define DAY_SECONDS (DAY / SECOND)
#define NOBODY 65534
/* As a 16-bit -1, it means "no change" to old calls. */
#define NO_UID 65535

/* Two of the tools at once would sleep for whole seconds before they tried again. */
static bool run_tool(Task *task, const char *const *argv) {
        registry_lock(TOOLS_LOCK);
        bool done = task_run(task, TOOL_SECONDS, argv);
        registry_unlock(TOOLS_LOCK);
        return done;
}

Ownership account_ownership(const Guest *guest) {
        _cleanup_(fclosep) FILE *file = fopen("/etc/passwd", "re");
        char mark[DELETION_MARK_SIZE];
        Ownership found = ACCOUNT_GONE;

        if (!file || deletion_mark_read(DELETED_DIR, guest->name, mark) < 0)
                return ACCOUNT_UNKNOWN;
        for (const struct passwd *entry; (entry = fgetpwent(file));) {
                if (entry->pw_uid != guest->uid)
                        continue;
                if (streq(entry->pw_name, guest->name) && streq(mark, guest->deletion_mark))
                        return ACCOUNT_OURS;
                found = ACCOUNT_FOREIGN;
        }
        return ferror(file) ? ACCOUNT_UNKNOWN : found;
}

bool account_is_expired(const Guest *guest) {
        _cleanup_(fclosep) FILE *file = fopen(SHADOW, "re");

        for (const struct spwd *entry; file && (entry = fgetspent(file));)
                if (streq(entry->sp_namp, guest->name))
                        return entry->sp_expire > 0 && entry->sp_expire <= time(NULL) / DAY_SECONDS;
        return false;
}

bool account_has_groups(const Guest *guest) {
        _cleanup_(fclosep) FILE *file = fopen("/etc/group", "re");

        for (const struct group *entry; file && (entry = fgetgrent(file));)
                for (char **member = entry->gr_mem; *member; member++)
                        if (streq(*member, guest->name))
                                return true;
        return !file;
}

/* Returns -1 if there is none. */
static int64_t local_gid(const char *name) {
        _cleanup_(fclosep) FILE *file = fopen("/etc/group", "re");

        for (const struct group *entry; file && (entry = fgetgrent(file));)
                if (streq(entry->gr_name, name))
                        return entry->gr_gid;
        return -1;
}

bool account_check_name_is_free(Task *task) {
        const char *name = task->guest.name;
        struct passwd entry, *found = NULL;
        Directories directories;
        char buffer[16384];

        int error = getpwnam_r(name, &entry, buffer, sizeof buffer, &found);
        if (found)
                return refuse(
                        task,
                        "the Unix account \"%s\" exists, and authtok did not make it: choose another name, or leave out --guest",
                        name);
        if (error != 0 && (!nsswitch_directories(&directories) || !isempty(directories.names)))
                return refuse(
                        task,
                        "the directory does not say whether it has an account \"%s\": try again when it is up",
                        name);
        if (getgrnam(name))
                return refuse(
                        task,
                        "a group \"%s\" exists, and a guest needs one of their own name: choose another name",
                        name);
        return true;
}

bool account_check_groups(Task *task) {
        char all[GUEST_GROUPS_SIZE];

        FOREACH_WORD(group, task->groups) {
                int64_t gid = local_gid(group.text);

                /* usermod would read a number as a gid. */
                if (gid < 0 || text_to_number(group.text, 0, INT64_MAX, &(int64_t){ 0 }) ||
                    strchr("+-", group.text[0]))
                        return refuse(task, "/etc/group has no group \"%s\"", group.text);
                if (gid == 0 || streq(group.text, DAEMON_USER) || registry_has_uid(gid))
                        return refuse(
                                task,
                                "the group \"%s\" is root's, the daemon's or a guest's own, and is not given out",
                                group.text);
        }
        TEXT_COPY(task->guest.groups, all);
        return WORDS_ADD_ALL(all, task->groups) ||
               refuse(task, "the groups' names are longer than %d bytes", GUEST_GROUPS_SIZE - 1);
}

bool account_reserve_uid(Task *task) {
        for (int64_t uid = task->config.uid_min; uid <= task->config.uid_max; uid++) {
                if (uid == NOBODY || uid == NO_UID || registry_has_uid(uid) || getpwuid((uid_t) uid) ||
                    getgrgid((gid_t) uid))
                        continue;

                int r = registry_take_uid(uid);
                if (r == -EEXIST)
                        continue;
                if (r == 0)
                        r = deletion_mark_read(DELETED_DIR, task->guest.name, task->guest.deletion_mark);
                task->guest.uid = uid;
                return r == 0 ? did(task, "uid %jd", (intmax_t) uid) : failed(task, "%s", strerror(-r));
        }
        return failed(task,
                      "every uid from %jd to %jd has been used: raise uid_max in [guests] of authtokd.conf",
                      (intmax_t) task->config.uid_min, (intmax_t) task->config.uid_max);
}

/* It is made expired. It gets no subordinate IDs, since processes under those would not be the uid's. */
bool account_create(Task *task) {
        const Guest *guest = &task->guest;
        Text id = text_of("%jd", (intmax_t) guest->uid);

        return run_tool(task, ARGUMENTS("groupadd", "--gid", id.text, "--", guest->name)) &&
               run_tool(task, ARGUMENTS("useradd", "--uid", id.text, "--gid", id.text, "--home-dir",
                                        home_path(guest).text, "--no-create-home", "--no-log-init",
                                        "--comment", "authtok guest", "--expiredate", "1", "--inactive", "-1",
                                        "-K", "UID_MAX=2147483647", "-K", "PASS_MAX_DAYS=-1", "-K",
                                        "SUB_UID_COUNT=0", "-K", "SUB_GID_COUNT=0", "--", guest->name)) &&
               did(task, "account and group %s", id.text);
}

bool account_add_groups(Task *task) {
        char list[GUEST_GROUPS_SIZE];

        if (isempty(task->groups))
                return true;
        TEXT_COPY(task->groups, list);
        for (char *c = list; (c = strchr(c, ' '));)
                *c = ',';
        return run_tool(task, ARGUMENTS("usermod", "--append", "--groups", list, "--", task->guest.name)) &&
               WORDS_ADD_ALL(task->guest.groups, task->groups) && did(task, "%s", list);
}

/* shadow counts days in UTC, and an account is refused from the start of its day. */
static Text expiry_day(const Task *task) {
        return text_of("%jd", (intmax_t) (task->until / DAY_SECONDS + 1));
}

static bool save_deadline(Task *task) {
        char date[32] = "";
        struct tm utc;

        if (gmtime_r(&(time_t){ task->until + DAY_SECONDS }, &utc))
                strftime(date, sizeof date, "%Y-%m-%d", &utc);
        task->guest.until = task->until;
        return registry_save_guest(task, GUEST_OPEN) &&
               did(task, "the account expires in shadow on %s", date);
}

bool account_set_expiry(Task *task) {
        return run_tool(task, ARGUMENTS("usermod", "--expiredate", expiry_day(task).text, "--",
                                        task->guest.name)) &&
               save_deadline(task);
}

bool account_unlock(Task *task) {
        if (!run_tool(task, ARGUMENTS("usermod", "--expiredate", expiry_day(task).text, "--password", "!",
                                      "--shell", task->config.login_shell, "--", task->guest.name)))
                return false;
        task->guest.last_visit = task->guest.visit;
        return save_deadline(task);
}

/* Day 0 would mean "never" to some programs. */
bool account_expire(Task *task) {
        return run_tool(task, ARGUMENTS("usermod", "--expiredate", "1", "--password", "!", "--",
                                        task->guest.name)) &&
               did(task, "expired in shadow, with no password");
}

bool account_remove_groups(Task *task) {
        task->guest.groups[0] = 0;
        if (!account_has_groups(&task->guest))
                return true;
        return run_tool(task, ARGUMENTS("usermod", "--groups", "", "--", task->guest.name)) &&
               did(task, "only its own group is left");
}

bool account_delete(Task *task) {
        return run_tool(task, ARGUMENTS("userdel", "--", task->guest.name)) &&
               did(task, "uid %jd will not be used again", (intmax_t) task->guest.uid);
}

/* userdel may have done so. */
bool account_delete_group(Task *task) {
        if (local_gid(task->guest.name) != task->guest.uid)
                return true;
        return run_tool(task, ARGUMENTS("groupdel", "--", task->guest.name)) &&
               did(task, "group %jd", (intmax_t) task->guest.uid);
}
