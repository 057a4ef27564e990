#include "common/host/guest-registry.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>

#include "common/util/text.h"
#include "common/util/words.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyz"
#define NAME_CHARACTERS LETTERS "0123456789._-"
/* A guest gets a group of their name. Stock sudoers files and polkit rules trust these even where they do not
 * exist. */
#define TRUSTED_NAMES "root adm admin sudo wheel staff operator docker lxd incus-admin libvirt"

static const char *const state_names[] = { [GUEST_OPENING] = "opening",
                                           [GUEST_OPEN] = "open",
                                           [GUEST_CLOSING] = "closing",
                                           [GUEST_CLOSED] = "closed" };

static bool is_plain(const char *name, size_t max) {
        return strspn(name, LETTERS) > 0 && strspn(name, NAME_CHARACTERS) == strlen(name) &&
               strlen(name) <= max;
}

bool guest_name_is_valid(const char *name) {
        return is_plain(name, GUEST_NAME_MAX) && !words_contain(TRUSTED_NAMES, name);
}

const char *guest_state_name(GuestState state) {
        return state_names[state];
}

static int load(const char *registry, const char *folder, const char *name, json_t **ret) {
        char path[PATH_MAX];

        if (!is_plain(name, ARCHIVE_ID_SIZE - 1))
                return -ENOENT;
        snprintf(path, sizeof path, "%s/%s/%s", registry, folder, name);
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
        if (fd < 0)
                return -errno;
        *ret = json_load_whole(fd);
        return 0;
}

int guest_read(const char *registry, const char *name, Guest *ret) {
        json_auto_t *object = NULL;

        *ret = (Guest){};
        int r = load(registry, "accounts", name, &object);
        if (r < 0)
                return r;

        ret->uid = json_number(object, "uid");
        ret->until = json_number(object, "until");
        ret->visit = json_number(object, "visit");
        ret->last_visit = json_number(object, "last_visit");
        ret->has_home = json_is_true(json_object_get(object, "has_home"));
        ret->state = GUEST_CLOSING;
        FOREACH_ELEMENT(state, state_names)
                if (streq(*state, json_text(object, "state")))
                        ret->state = (GuestState) (state - state_names);

        bool whole = TEXT_COPY(name, ret->name) &&
                     TEXT_COPY(json_text(object, "deletion_mark"), ret->deletion_mark) &&
                     TEXT_COPY(json_text(object, "home_base"), ret->home_base) &&
                     TEXT_COPY(json_text(object, "groups"), ret->groups);
        return whole && ret->uid >= GUEST_UID_MIN && ret->uid <= INT32_MAX && ret->home_base[0] == '/'
                       ? 0
                       : -EBADMSG;
}

json_t *guest_to_json(const Guest *guest) {
        return json_pack("{sI ss ss ss sI ss sI sI sb}", "uid", (json_int_t) guest->uid, "deletion_mark",
                         guest->deletion_mark, "home_base", guest->home_base, "state",
                         guest_state_name(guest->state), "until", (json_int_t) guest->until, "groups",
                         guest->groups, "visit", (json_int_t) guest->visit, "last_visit",
                         (json_int_t) guest->last_visit, "has_home", guest->has_home);
}

int archive_read(const char *registry, const char *id, Archive *ret) {
        json_auto_t *object = NULL;

        *ret = (Archive){};
        int r = load(registry, "archives", id, &object);
        if (r < 0)
                return r;

        ret->uid = json_number(object, "uid");
        ret->closed_at = json_number(object, "closed_at");
        ret->deleting = json_is_true(json_object_get(object, "deleting"));
        bool whole = TEXT_COPY(id, ret->id) && TEXT_COPY(json_text(object, "name"), ret->name) &&
                     TEXT_COPY(json_text(object, "home"), ret->home) &&
                     TEXT_COPY(json_text(object, "jobs"), ret->jobs);
        return whole && ret->closed_at > 0 ? 0 : -EBADMSG;
}

json_t *archive_to_json(const Archive *archive) {
        return json_pack("{ss sI sI ss ss sb}", "name", archive->name, "uid", (json_int_t) archive->uid,
                         "closed_at", (json_int_t) archive->closed_at, "home", archive->home, "jobs",
                         archive->jobs, "deleting", archive->deleting);
}

static int is_record(const struct dirent *entry) {
        return is_plain(entry->d_name, ARCHIVE_ID_SIZE - 1);
}

int registry_list(const char *registry, const char *folder, json_t **ret) {
        _cleanup_(freep) struct dirent **entries = NULL;
        json_auto_t *names = json_array();
        char path[PATH_MAX];
        bool whole = names;

        snprintf(path, sizeof path, "%s/%s", registry, folder);
        int count = scandir(path, &entries, is_record, versionsort);
        if (count < 0 && errno != ENOENT)
                return -errno;
        for (int i = 0; i < count; i++) {
                whole &= json_array_append_new(names, json_string(entries[i]->d_name)) == 0;
                free(entries[i]);
        }
        if (!whole)
                return -ENOMEM;
        *ret = TAKE(names);
        return 0;
}
