#include "authtok-guest/reserve.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "authtok-guest/home.h"
#include "build-config.h"

/* usermod makes a lock, a backup and a new copy of each of four files. */
#define FILES 16
#define FILE_SIZE ((off_t) 256 << 10)
#define PLACES 3

static Text place(const Guest *guest, int index) {
        return index == 0 ? home_archive_folder(guest) : text_of("%s", index == 1 ? GUESTS_DIR : "/etc");
}

static Text folder_in(const Guest *guest, int index) {
        return text_of("%s/.authtok-reserve-%s", place(guest, index).text, guest->name);
}

static bool fill(Task *task, const char *folder) {
        if (mkdir(folder, 0700) < 0 && errno != EEXIST)
                return failed(task, "cannot make %s: %m", folder);
        for (int i = 0; i < FILES; i++) {
                _cleanup_(closep) int fd =
                        open(TEXT_OF("%s/%d", folder, i), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);

                int error = fd < 0 ? errno : posix_fallocate(fd, 0, FILE_SIZE);
                if (error != 0)
                        return failed(task, "cannot write in %s: %s", folder, strerror(error));
        }
        return true;
}

bool reserve_make(Task *task) {
        struct stat places[PLACES];

        for (int i = 0; i < PLACES; i++) {
                bool covered = false;

                if (stat(place(&task->guest, i).text, &places[i]) < 0)
                        return failed(task, "cannot use %s: %m", place(&task->guest, i).text);
                for (int earlier = 0; earlier < i; earlier++)
                        covered |= places[earlier].st_dev == places[i].st_dev;
                if (!covered && !fill(task, folder_in(&task->guest, i).text))
                        return false;
        }
        return true;
}

void reserve_free(const Guest *guest) {
        for (int i = 0; i < PLACES; i++) {
                Text folder = folder_in(guest, i);

                for (int file = 0; file < FILES; file++)
                        (void) unlink(TEXT_OF("%s/%d", folder.text, file));
                (void) rmdir(folder.text);
        }
}
