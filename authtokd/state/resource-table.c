#include "authtokd/state/resource-table.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stddef.h>

#include "authtokd/base/log.h"
#include "common/util/files.h"
#include "common/util/json.h"
#include "common/util/text.h"

struct Footholds {
        pthread_mutex_t lock;
        DIR *folder;
        Foothold *entries;
        size_t count;
};

#define TEXT_MEMBER(name) \
        { #name, offsetof(Foothold, name), sizeof(((Foothold *) NULL)->name) }
#define NUMBER_MEMBER(name) \
        { #name, offsetof(Foothold, name) }

/* A file is read by the next version after an upgrade, so members may be added but never changed. */
static const struct Member {
        const char *name;
        size_t offset, text_size;
} members[] = {
        NUMBER_MEMBER(kind),       TEXT_MEMBER(session_id),      TEXT_MEMBER(user_id),
        TEXT_MEMBER(user),         NUMBER_MEMBER(uid),           NUMBER_MEMBER(created_at),
        NUMBER_MEMBER(expires_at), TEXT_MEMBER(service),         TEXT_MEMBER(tty),
        TEXT_MEMBER(remote_host),  TEXT_MEMBER(logind_session),  NUMBER_MEMBER(seen_at),
        NUMBER_MEMBER(enclosed),   NUMBER_MEMBER(audit_session),
};

static int write_file(int folder, const Foothold *foothold) {
        json_auto_t *object = json_object();

        FOREACH_ELEMENT(member, members) {
                const void *field = (const char *) foothold + member->offset;

                if (json_object_set_new(object, member->name,
                                        member->text_size ? json_string(field)
                                                          : json_integer(*(const int64_t *) field)) < 0)
                        return -ENOMEM;
        }

        _cleanup_(json_text_freep) char *text = json_dumps(object, JSON_COMPACT);
        return text ? file_replace(folder, foothold->id, text, strlen(text)) : -ENOMEM;
}

static bool read_file(int folder, const char *name, Foothold *ret) {
        _cleanup_(closep) int fd = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
        json_auto_t *object = fd < 0 ? NULL : json_load_whole(fd);

        *ret = (Foothold){};
        FOREACH_ELEMENT(member, members) {
                void *field = (char *) ret + member->offset;

                if (member->text_size)
                        text_copy(json_text(object, member->name), field, member->text_size);
                else
                        *(int64_t *) field = json_number(object, member->name);
        }
        return TEXT_COPY(name, ret->id) && ret->kind >= FOOTHOLD_LOGIN && ret->kind <= FOOTHOLD_POLKIT;
}

static Foothold *find(const Footholds *footholds, const char *id) {
        for (size_t i = footholds->count; i-- > 0;)
                if (streq(footholds->entries[i].id, id))
                        return &footholds->entries[i];
        return NULL;
}

static int remember(Footholds *footholds, const Foothold *foothold) {
        Foothold *entry = find(footholds, foothold->id);

        if (!entry) {
                Foothold *entries = reallocarray(footholds->entries, footholds->count + 1, sizeof *entries);

                if (!entries)
                        return -ENOMEM;
                footholds->entries = entries;
                entry = &entries[footholds->count++];
        }
        *entry = *foothold;
        return 0;
}

Footholds *footholds_open(const char *folder) {
        Footholds *footholds = malloc(sizeof *footholds);
        Foothold foothold;

        if (!footholds)
                return NULL;
        *footholds = (Footholds){ PTHREAD_MUTEX_INITIALIZER, folder ? opendir(folder) : NULL };
        if (folder && !footholds->folder)
                log_errno(errno, "Cannot open %s, so a restart will forget which logins are open: %m",
                          folder);

        for (const struct dirent *file; footholds->folder && (file = readdir(footholds->folder));)
                if (file->d_name[0] != '.' &&
                    (!read_file(dirfd(footholds->folder), file->d_name, &foothold) ||
                     remember(footholds, &foothold) < 0))
                        log_warning("Cannot read %s/%s. Revoking will not end what it names.", folder,
                                    file->d_name);
        return footholds;
}

void footholds_free(Footholds *footholds) {
        if (!footholds)
                return;
        if (footholds->folder)
                closedir(footholds->folder);
        free(footholds->entries);
        free(footholds);
}

Verdict footholds_put(Footholds *footholds, const Foothold *foothold) {
        pthread_mutex_lock(&footholds->lock);
        int r = footholds->folder ? write_file(dirfd(footholds->folder), foothold) : 0;
        if (r == 0)
                r = remember(footholds, foothold);
        pthread_mutex_unlock(&footholds->lock);

        if (r < 0)
                log_errno(r, "Cannot record what a token has opened: %m");
        return r < 0 ? VERDICT_FAULT : VERDICT_OK;
}

void footholds_remove(Footholds *footholds, const char *id) {
        pthread_mutex_lock(&footholds->lock);
        Foothold *entry = find(footholds, id);

        if (entry && footholds->folder)
                (void) unlinkat(dirfd(footholds->folder), id, 0);
        if (entry)
                *entry = footholds->entries[--footholds->count];
        pthread_mutex_unlock(&footholds->lock);
}

bool footholds_find(Footholds *footholds, const char *id, Foothold *ret) {
        pthread_mutex_lock(&footholds->lock);
        const Foothold *entry = find(footholds, id);

        if (entry)
                *ret = *entry;
        pthread_mutex_unlock(&footholds->lock);
        return entry;
}

static int compare_age(const void *a, const void *b) {
        usec_t difference = ((const Foothold *) a)->created_at - ((const Foothold *) b)->created_at;

        return (difference > 0) - (difference < 0);
}

Verdict footholds_list(Footholds *footholds, const char *session_id, Foothold **ret, size_t *ret_count) {
        size_t count = 0;

        pthread_mutex_lock(&footholds->lock);
        Foothold *copies = reallocarray(NULL, footholds->count + 1, sizeof *copies);
        for (size_t i = 0; copies && i < footholds->count; i++)
                if (!session_id || streq(footholds->entries[i].session_id, session_id))
                        copies[count++] = footholds->entries[i];
        pthread_mutex_unlock(&footholds->lock);

        if (!copies)
                return VERDICT_FAULT;
        qsort(copies, count, sizeof *copies, compare_age);
        *ret = copies;
        *ret_count = count;
        return VERDICT_OK;
}
