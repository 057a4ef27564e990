#pragma once

/* The record of the guest accounts that authtok-guest has made. Only root writes it, and the daemon reads it.
 * It is no part of the store, so that neither a restore nor a compromised daemon can pass another account off
 * as a guest, or have a uid used again.
 *
 *         accounts/NAME   a Guest, in JSON
 *         archives/ID     an Archive, in JSON
 *         jobs/ID/        the crontab and at jobs of that visit
 *         steps/NAME      what was done that the daemon has not been told of yet
 *         uids/UID        an empty file for each uid that was ever given out
 *
 * Later versions read these files, so members may be added but never changed. */

#include "common/host/deletion-mark.h"
#include "common/util/json.h"

#define GUEST_NAME_MAX 32
#define GUEST_NAME_RULE \
        "a guest's name has up to 32 of a-z, 0-9, dot, dash and underscore, starts with a letter, and is not one such as admin or wheel, whose group other programs trust"
#define GUEST_UID_MIN 1000
#define GUEST_PATH_SIZE 256
#define GUEST_GROUPS_SIZE 512
#define ARCHIVE_ID_SIZE 48
#define ARCHIVE_PATH_SIZE 384

typedef enum GuestState {
        GUEST_OPENING,
        GUEST_OPEN,
        GUEST_CLOSING,
        GUEST_CLOSED,
} GuestState;

typedef struct Guest {
        char name[GUEST_NAME_MAX + 1];
        int64_t uid; /* Also the ID of its group. */
        char deletion_mark[DELETION_MARK_SIZE];
        char home_base[GUEST_PATH_SIZE];
        GuestState state;
        int64_t until; /* Unix seconds. No session of this visit lasts longer. */
        char groups[GUEST_GROUPS_SIZE];
        int64_t visit;      /* Numbers the archive to which the home folder goes, or went. */
        int64_t last_visit; /* The latest one that opened, whose home folder can be brought back. */
        bool has_home;      /* Whatever is at the home folder's path is this visit's. */
} Guest;

typedef struct Archive {
        char id[ARCHIVE_ID_SIZE]; /* "NAME.VISIT" */
        char name[GUEST_NAME_MAX + 1];
        int64_t uid, closed_at;
        char home[ARCHIVE_PATH_SIZE], jobs[ARCHIVE_PATH_SIZE]; /* Empty if there was none. */
        bool deleting;
} Archive;

bool guest_name_is_valid(const char *name);
const char *guest_state_name(GuestState state);

/* These return 0 or -errno: -ENOENT if there is none, also for a name that none can have. */
int guest_read(const char *registry, const char *name, Guest *ret);
int archive_read(const char *registry, const char *id, Archive *ret);

json_t *guest_to_json(const Guest *guest);
json_t *archive_to_json(const Archive *archive);

/* Gives the names in one of the folders as a JSON array, with visits in their order. Returns 0 or -errno. */
int registry_list(const char *registry, const char *folder, json_t **ret);

#define FOREACH_NAME(name, names)                                                                        \
        for (size_t name##_index = 0; ((name) = json_string_value(json_array_get(names, name##_index))); \
             name##_index++)
