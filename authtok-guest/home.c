#include "authtok-guest/home.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "authtok-guest/archive.h"
#include "authtok-guest/mounts.h"
#include "authtok-guest/processes.h"
#include "authtok-guest/registry.h"
#include "authtok-guest/reserve.h"
#include "build-config.h"

#define TOOL_SECONDS 20

Text home_path(const Guest *guest) {
        return text_of("%s/%s", guest->home_base, guest->name);
}

Text home_archive_folder(const Guest *guest) {
        return text_of("%s/" ARCHIVE_FOLDER, guest->home_base);
}

bool home_check_path_is_free(Task *task) {
        Text path = home_path(&task->guest);

        return !path_exists(path.text) ||
               refuse(task,
                      "%s exists, and a guest's home folder must be new: move it away, or choose another name",
                      path.text);
}

static bool make_archive_folder(Task *task) {
        const char *base = task->guest.home_base;
        Text folder = home_archive_folder(&task->guest);
        struct stat st;

        if (stat(base, &st) < 0)
                return failed(task, "cannot use %s: %m", base);
        if (st.st_uid != 0 || (st.st_mode & (S_IWGRP | S_IWOTH)))
                return failed(
                        task,
                        "others than root can write in %s, so they could swap a home folder for another",
                        base);
        if ((mkdir(folder.text, 0700) < 0 && errno != EEXIST) || lstat(folder.text, &st) < 0)
                return failed(task, "cannot make %s: %m", folder.text);
        if (!S_ISDIR(st.st_mode) || st.st_uid != 0)
                return failed(task, "%s is not a folder of root's", folder.text);
        return chmod(folder.text, 0700) == 0 || failed(task, "cannot change the mode of %s: %m", folder.text);
}

bool home_prepare(Task *task) {
        Guest *guest = &task->guest, last = *guest;
        Archive archive;

        if (!make_archive_folder(task))
                return false;

        last.visit = guest->last_visit;
        task->keep_home = task->keep_home &&
                          archive_read(GUESTS_DIR, archive_id(&last).text, &archive) == 0 &&
                          !archive.deleting && path_exists(archive_home(&last).text);
        if (task->keep_home)
                guest->visit = last.visit;
        else
                do
                        guest->visit++;
                while (archive_exists(guest));
        return true;
}

/* A power cut must not bring a closed guest's keys back. */
static bool move(Task *task, const char *from, const char *to) {
        if (rename(from, to) < 0)
                return failed(task, "cannot move %s to %s: %m", from, to);

        _cleanup_(closep) int base = open(task->guest.home_base, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        _cleanup_(closep) int archive =
                open(home_archive_folder(&task->guest).text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        return (fsync(base) == 0 && fsync(archive) == 0) ||
               failed(task, "cannot sync %s: %m", task->guest.home_base);
}

bool home_make(Task *task) {
        const Guest *guest = &task->guest;
        Text home = home_path(guest), kept = archive_home(guest);

        task->home = task->keep_home ? "kept" : "fresh";
        if (!task->keep_home)
                return task_run(task, TOOL_SECONDS, ARGUMENTS("mkhomedir_helper", guest->name, "0077")) &&
                       did(task, "%s, from /etc/skel", home.text);
        return move(task, kept.text, home.text) &&
               registry_remove(task, "archives", archive_id(guest).text) &&
               did(task, "%s, from %s", home.text, kept.text);
}

bool home_archive(Task *task) {
        Guest *guest = &task->guest;
        Text home = home_path(guest), archived = archive_home(guest);

        reserve_free(guest);
        if (!guest->has_home)
                return true;

        /* A mount further down cannot stop the rename. It goes along, out of everybody's reach. */
        if (system_is_running())
                (void) mounts_detach(guest->home_base, guest->name);
        if (!path_exists(home.text)) {
                if (!path_exists(home_archive_folder(guest).text))
                        return failed(
                                task,
                                "neither %s nor %s is there: mount their file system, or make the second",
                                home.text, home_archive_folder(guest).text);
                guest->has_home = false;
                return true;
        }
        if (!make_archive_folder(task) || !move(task, home.text, archived.text))
                return false;
        guest->has_home = false;
        return did(task, "%s is now %s", home.text, archived.text);
}

bool home_archive_if_owned(Task *task) {
        struct stat st;

        task->guest.has_home &= lstat(home_path(&task->guest).text, &st) == 0 && st.st_uid == task->guest.uid;
        return home_archive(task);
}
