#include "authtok-guest/jobs.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <systemd/sd-login.h>

#include "authtok-guest/archive.h"
#include "authtok-guest/processes.h"

#define LOGIND_SECONDS 2
#define SYSTEMD_SECONDS 5
#define COPY_SECONDS 20

/* The files are moved, since "crontab -r" and atrm would delete them. cron and atd both notice that. The
 * first of each is Debian's, and the second Fedora's. */
static const char *const cron_spools[] = { "/var/spool/cron/crontabs", "/var/spool/cron" };
static const char *const at_spools[] = { "/var/spool/cron/atjobs", "/var/spool/at" };

typedef bool JobVisitor(const char *path, const char *name_in_archive, void *userdata);

/* Both stop when the visitor returns false. */
static bool visit_crontabs(const Guest *guest, JobVisitor *visit, void *userdata) {
        FOREACH_ELEMENT(spool, cron_spools) {
                Text path = text_of("%s/%s", *spool, guest->name);
                struct stat st;

                if (lstat(path.text, &st) == 0 && !S_ISDIR(st.st_mode) &&
                    !visit(path.text, "crontab", userdata))
                        return false;
        }
        return true;
}

static bool visit_at_jobs(const Guest *guest, JobVisitor *visit, void *userdata) {
        FOREACH_ELEMENT(spool, at_spools) {
                _cleanup_(closedirp) DIR *folder = opendir(*spool);
                struct stat st;

                for (const struct dirent *entry; folder && (entry = readdir(folder));)
                        if (fstatat(dirfd(folder), entry->d_name, &st, AT_SYMLINK_NOFOLLOW) == 0 &&
                            st.st_uid == guest->uid && entry->d_name[0] != '.' &&
                            !visit(TEXT_OF("%s/%s", *spool, entry->d_name), TEXT_OF("at-%s", entry->d_name),
                                   userdata))
                                return false;
        }
        return true;
}

static bool stop_at_first(const char *path, const char *name_in_archive, void *userdata) {
        return false;
}

bool jobs_exist(const Guest *guest) {
        return !visit_crontabs(guest, stop_at_first, NULL) || !visit_at_jobs(guest, stop_at_first, NULL);
}

static bool archive_job(const char *path, const char *name_in_archive, void *userdata) {
        Task *task = userdata;
        Text folder = archive_jobs(&task->guest), target = text_of("%s/%s", folder.text, name_in_archive);

        if (mkdir(folder.text, 0700) < 0 && errno != EEXIST)
                return failed(task, "cannot make %s: %m", folder.text);
        return (renameat2(AT_FDCWD, path, AT_FDCWD, target.text, RENAME_NOREPLACE) == 0 || errno == ENOENT ||
                task_run(task, COPY_SECONDS,
                         ARGUMENTS("mv", "--backup=numbered", "--no-target-directory", "--", path,
                                   target.text))) &&
               did(task, "moved to %s", folder.text);
}

bool jobs_archive_crontab(Task *task) {
        return visit_crontabs(&task->guest, archive_job, task);
}

bool jobs_archive_at_jobs(Task *task) {
        return visit_at_jobs(&task->guest, archive_job, task);
}

static Text linger_path(const Guest *guest) {
        return text_of("/var/lib/systemd/linger/%s", guest->name);
}

bool jobs_linger(const Guest *guest) {
        return path_exists(linger_path(guest).text);
}

static bool logind_knows(const Guest *guest) {
        _cleanup_(freep) char *state = NULL;

        return sd_uid_get_state((uid_t) guest->uid, &state) >= 0 && !streq(state, "offline");
}

/* Also ends the runtime folder, which logind would keep for some seconds. It can hold units for the next
 * visit. */
bool jobs_end_lingering(Task *task) {
        const Guest *guest = &task->guest;
        Text uid = text_of("%jd", (intmax_t) guest->uid), runtime = text_of("/run/user/%s", uid.text);
        Text manager = text_of("user@%s.service", uid.text);
        bool lingered = jobs_linger(guest), running = logind_knows(guest) || path_exists(runtime.text);

        /* What follows is enough where logind does not answer, or has not started yet. */
        if (logind_knows(guest) &&
            (!lingered || task_run(task, LOGIND_SECONDS, ARGUMENTS("loginctl", "disable-linger", uid.text))))
                (void) task_run(task, LOGIND_SECONDS, ARGUMENTS("loginctl", "terminate-user", uid.text));
        if (unlink(linger_path(guest).text) < 0 && errno != ENOENT)
                return failed(task, "cannot delete %s: %m", linger_path(guest).text);

        if (running && system_is_running()) {
                if (!task_run(task, SYSTEMD_SECONDS,
                              ARGUMENTS("systemctl", "stop", manager.text,
                                        TEXT_OF("user-runtime-dir@%s.service", uid.text))))
                        return false;
                /* It was killed, which would leave the system "degraded". */
                (void) task_run(task, SYSTEMD_SECONDS, ARGUMENTS("systemctl", "reset-failed", manager.text));
        }
        return did(task, "lingering %s off, and no service manager runs", lingered ? "is now" : "was");
}

/* No ticket outlives a boot. */
bool jobs_drop_sudo_tickets(Task *task) {
        if (task->booting || !system_is_running())
                return true;
        return task_run(task, SYSTEMD_SECONDS,
                        ARGUMENTS("systemctl", "restart",
                                  TEXT_OF("authtok-drop-sudo@%jd.service", (intmax_t) task->guest.uid))) &&
               did(task, "every sudo has dropped them");
}
