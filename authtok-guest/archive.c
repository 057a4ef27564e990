#include "authtok-guest/archive.h"

#include <errno.h>
#include <libgen.h>
#include <time.h>

#include "authtok-guest/home.h"
#include "authtok-guest/mounts.h"
#include "authtok-guest/registry.h"
#include "build-config.h"
#include "common/util/text.h"

Text archive_id(const Guest *guest) {
        return text_of("%s.%jd", guest->name, (intmax_t) guest->visit);
}

Text archive_home(const Guest *guest) {
        return text_of("%s/" ARCHIVE_FOLDER "/%s", guest->home_base, archive_id(guest).text);
}

Text archive_jobs(const Guest *guest) {
        return text_of(GUESTS_DIR "/jobs/%s", archive_id(guest).text);
}

bool archive_exists(const Guest *guest) {
        return path_exists(TEXT_OF(GUESTS_DIR "/archives/%s", archive_id(guest).text)) ||
               path_exists(archive_home(guest).text) || path_exists(archive_jobs(guest).text);
}

bool archive_record(Task *task) {
        const Guest *guest = &task->guest;
        Archive archive;

        /* Closing again must neither make it younger nor take back its deletion. */
        if (archive_read(GUESTS_DIR, archive_id(guest).text, &archive) < 0)
                archive = (Archive){ .uid = guest->uid, .closed_at = time(NULL) };
        TEXT_COPY(archive_id(guest).text, archive.id);
        TEXT_COPY(guest->name, archive.name);
        if (path_exists(archive_home(guest).text))
                TEXT_COPY(archive_home(guest).text, archive.home);
        if (path_exists(archive_jobs(guest).text))
                TEXT_COPY(archive_jobs(guest).text, archive.jobs);
        return (isempty(archive.home) && isempty(archive.jobs)) || registry_save_archive(task, &archive);
}

/* rm follows no link, but goes into mounts, so none may be left. --one-file-system would not keep it out of a
 * bind mount, and would keep it out of a btrfs subvolume that the guest has made. */
static bool delete_tree(Task *task, const char *path, const char *id) {
        Text parent = text_of("%s", path);

        if (isempty(path) || !path_exists(path))
                return true;
        if (!mounts_detach(dirname(parent.text), id))
                return failed(task, "something is mounted in %s, and cannot be detached", path);
        return task_run(task, 0, ARGUMENTS("rm", "--recursive", "--force", "--", path));
}

/* From then on no open brings it back, so the guest need not stay locked while a large folder is deleted. */
static int mark_as_deleting(Task *task, const char *id, Archive *ret) {
        Archive first;

        int r = archive_read(GUESTS_DIR, id, &first);
        if (r < 0)
                return r;
        registry_lock(first.name);
        r = archive_read(GUESTS_DIR, id, ret);
        ret->deleting = true;
        /* Deleting may be the way to make room on a full disk. Without a record, it is not brought back
         * either. */
        if (r == 0 && !registry_save_archive(task, ret) && !registry_remove(task, "archives", id))
                r = -EIO;
        registry_unlock(first.name);
        return r;
}

bool archive_delete(Task *task, const char *id) {
        Archive archive;

        int r = mark_as_deleting(task, id, &archive);
        if (r == -ENOENT)
                return refuse(task, "there is no such archive");
        if (r == 0 && delete_tree(task, archive.home, id) && delete_tree(task, archive.jobs, id) &&
            registry_remove(task, "archives", id))
                return true;
        snprintf(task->error, sizeof task->error, "%s", isempty(task->detail) ? strerror(-r) : task->detail);
        return false;
}
