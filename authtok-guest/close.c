#include <time.h>

#include "authtok-guest/account.h"
#include "authtok-guest/archive.h"
#include "authtok-guest/guest.h"
#include "authtok-guest/home.h"
#include "authtok-guest/jobs.h"
#include "authtok-guest/processes.h"
#include "authtok-guest/registry.h"
#include "common/util/text.h"

#define ROUNDS_MAX 3
/* The daemon has this long to begin. */
#define OVERDUE_SECONDS 2

typedef struct NamedStep {
        const char *name;
        Step *run;
} NamedStep;

#define STEPS(...) ((const NamedStep[]){ __VA_ARGS__, {} })

static bool run_all(Task *task, const NamedStep *steps) {
        bool done = true;

        for (; steps->name; steps++)
                done &= task_step(task, steps->name, steps->run);
        return done;
}

/* On a full disk this fails, and must stop nothing. The guest then stays "open", and is closed again later.
 */
static bool record_closing(Task *task) {
        (void) registry_save_guest(task, GUEST_CLOSING);
        task->detail[0] = 0;
        return true;
}

static bool record_closed(Task *task) {
        return registry_save_guest(task, GUEST_CLOSED) && did(task, "the account is closed");
}

static bool nothing_runs(Task *task) {
        return !processes_exist(&task->guest) || failed(task, "new processes keep appearing");
}

/* The processes go first, or they would fill the disk again and keep the tools from running. The home folder
 * is next, with the SSH keys, since that needs no tool and no lock. Once the account has expired, no new
 * login or job starts. One that was under way may still arrive, so the rest is repeated until nothing runs.
 */
static bool close_own(Task *task) {
        bool done = run_all(task,
                            STEPS({ "kill-processes", processes_kill }, { "record-closing", record_closing },
                                  { "archive-home", home_archive }, { "expire-account", account_expire },
                                  { "remove-groups", account_remove_groups }));
        int round = 0;

        do
                done &= run_all(task, STEPS({ "end-processes", processes_end },
                                            { "archive-crontab", jobs_archive_crontab },
                                            { "archive-at-jobs", jobs_archive_at_jobs },
                                            { "end-lingering", jobs_end_lingering },
                                            { "drop-sudo-tickets", jobs_drop_sudo_tickets }));
        while (done && ++round < ROUNDS_MAX && processes_exist(&task->guest));

        done &= task_step(task, "record-archive", archive_record);
        return done && (round < ROUNDS_MAX || task_step(task, "end-processes", nothing_runs)) &&
               task_step(task, "record-closed", record_closed);
}

static bool forget(Task *task) {
        Guest nobody = {};

        if (!registry_remove(task, "accounts", task->guest.name))
                return false;
        TEXT_COPY(task->guest.name, nobody.name);
        task->guest = nobody;
        return true;
}

static bool forget_missing(Task *task) {
        return forget(task) && did(task, "the account was deleted, or never made");
}

static bool forget_foreign(Task *task) {
        task->guest.has_home = false;
        return home_archive(task) && forget(task) &&
               did(task, "the account is no longer the one that was made, and was left as it is");
}

static bool cannot_tell(Task *task) {
        return failed(task, "cannot read /etc/passwd, or the account's deletion mark");
}

bool guest_close(Task *task) {
        task->operation = "close";
        switch (account_ownership(&task->guest)) {
        case ACCOUNT_OURS:
                return close_own(task);
        case ACCOUNT_GONE:
                /* Only what goes by the uid: the name may be somebody else's by now. */
                return run_all(task, STEPS({ "end-processes", processes_end },
                                           { "archive-home", home_archive_if_owned },
                                           { "archive-at-jobs", jobs_archive_at_jobs },
                                           { "record-archive", archive_record },
                                           { "delete-group", account_delete_group })) &&
                       task_step(task, "forget", forget_missing);
        case ACCOUNT_FOREIGN:
                return task_step(task, "forget", forget_foreign);
        default:
                return task_step(task, "find-account", cannot_tell);
        }
}

bool guest_remove(Task *task) {
        Guest *guest = &task->guest;

        if ((guest->state != GUEST_CLOSED || account_ownership(guest) != ACCOUNT_OURS ||
             guest_check(guest)) &&
            !guest_close(task))
                return false;
        task->operation = "remove";
        return guest->uid == 0 ||
               (task_step(task, "delete-account", account_delete) &&
                task_step(task, "delete-group", account_delete_group) && task_step(task, "forget", forget));
}

const char *guest_check(const Guest *guest) {
        if (guest->state == GUEST_OPEN)
                return time(NULL) > guest->until + OVERDUE_SECONDS ? "its deadline has passed" : NULL;
        if (guest->state != GUEST_CLOSED)
                return guest->state == GUEST_OPENING ? "opening it stopped half-way"
                                                     : "closing it stopped half-way";
        if (account_ownership(guest) != ACCOUNT_OURS)
                return NULL;

        if (!account_is_expired(guest))
                return "its account has not expired in shadow";
        if (account_has_groups(guest))
                return "it is in groups";
        if (jobs_exist(guest))
                return "it has a crontab or at jobs";
        if (jobs_linger(guest))
                return "it lingers";
        return processes_exist(guest) ? "it has processes" : NULL;
}
