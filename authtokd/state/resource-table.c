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

struct ResourceTable {
        pthread_mutex_t lock;
        DIR *folder;
        Resource *entries;
        size_t count;
};

#define TEXT_MEMBER(name) \
        { #name, offsetof(Resource, name), sizeof(((Resource *) NULL)->name) }
#define NUMBER_MEMBER(name) \
        { #name, offsetof(Resource, name) }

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

static int write_file(int folder, const Resource *resource) {
        json_auto_t *object = json_object();

        FOREACH_ELEMENT(member, members) {
                const void *field = (const char *) resource + member->offset;

                if (json_object_set_new(object, member->name,
                                        member->text_size ? json_string(field)
                                                          : json_integer(*(const int64_t *) field)) < 0)
                        return -ENOMEM;
        }

        _cleanup_(json_text_freep) char *text = json_dumps(object, JSON_COMPACT);
        return text ? file_replace(folder, resource->id, text, strlen(text)) : -ENOMEM;
}

static bool read_file(int folder, const char *name, Resource *ret) {
        _cleanup_(closep) int fd = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
        json_auto_t *object = fd < 0 ? NULL : json_load_whole(fd);

        *ret = (Resource){};
        FOREACH_ELEMENT(member, members) {
                void *field = (char *) ret + member->offset;

                if (member->text_size)
                        text_copy(json_text(object, member->name), field, member->text_size);
                else
                        *(int64_t *) field = json_number(object, member->name);
        }
        return TEXT_COPY(name, ret->id) && ret->kind >= RESOURCE_LOGIN && ret->kind <= RESOURCE_POLKIT;
}

static Resource *find(const ResourceTable *resources, const char *id) {
        for (size_t i = resources->count; i-- > 0;)
                if (streq(resources->entries[i].id, id))
                        return &resources->entries[i];
        return NULL;
}

static int remember(ResourceTable *resources, const Resource *resource) {
        Resource *entry = find(resources, resource->id);

        if (!entry) {
                Resource *entries = reallocarray(resources->entries, resources->count + 1, sizeof *entries);

                if (!entries)
                        return -ENOMEM;
                resources->entries = entries;
                entry = &entries[resources->count++];
        }
        *entry = *resource;
        return 0;
}

ResourceTable *resource_table_open(const char *folder) {
        ResourceTable *resources = malloc(sizeof *resources);
        Resource resource;

        if (!resources)
                return NULL;
        *resources = (ResourceTable){ PTHREAD_MUTEX_INITIALIZER, folder ? opendir(folder) : NULL };
        if (folder && !resources->folder)
                log_errno(errno, "Cannot open %s, so a restart will forget which logins are open: %m",
                          folder);

        for (const struct dirent *file; resources->folder && (file = readdir(resources->folder));)
                if (file->d_name[0] != '.' &&
                    (!read_file(dirfd(resources->folder), file->d_name, &resource) ||
                     remember(resources, &resource) < 0))
                        log_warning("Cannot read %s/%s. Revoking will not end what it names.", folder,
                                    file->d_name);
        return resources;
}

void resource_table_free(ResourceTable *resources) {
        if (!resources)
                return;
        if (resources->folder)
                closedir(resources->folder);
        free(resources->entries);
        free(resources);
}

Verdict resource_table_put(ResourceTable *resources, const Resource *resource) {
        pthread_mutex_lock(&resources->lock);
        int r = resources->folder ? write_file(dirfd(resources->folder), resource) : 0;
        if (r == 0)
                r = remember(resources, resource);
        pthread_mutex_unlock(&resources->lock);

        if (r < 0)
                log_errno(r, "Cannot record what a token has opened: %m");
        return r < 0 ? VERDICT_FAULT : VERDICT_OK;
}

void resource_table_remove(ResourceTable *resources, const char *id) {
        pthread_mutex_lock(&resources->lock);
        Resource *entry = find(resources, id);

        if (entry && resources->folder)
                (void) unlinkat(dirfd(resources->folder), id, 0);
        if (entry)
                *entry = resources->entries[--resources->count];
        pthread_mutex_unlock(&resources->lock);
}

bool resource_table_find(ResourceTable *resources, const char *id, Resource *ret) {
        pthread_mutex_lock(&resources->lock);
        const Resource *entry = find(resources, id);

        if (entry)
                *ret = *entry;
        pthread_mutex_unlock(&resources->lock);
        return entry;
}

static int compare_age(const void *a, const void *b) {
        usec_t difference = ((const Resource *) a)->created_at - ((const Resource *) b)->created_at;

        return (difference > 0) - (difference < 0);
}

Verdict resource_table_list(ResourceTable *resources, const char *session_id, Resource **ret,
                            size_t *ret_count) {
        size_t count = 0;

        pthread_mutex_lock(&resources->lock);
        Resource *copies = reallocarray(NULL, resources->count + 1, sizeof *copies);
        for (size_t i = 0; copies && i < resources->count; i++)
                if (!session_id || streq(resources->entries[i].session_id, session_id))
                        copies[count++] = resources->entries[i];
        pthread_mutex_unlock(&resources->lock);

        if (!copies)
                return VERDICT_FAULT;
        qsort(copies, count, sizeof *copies, compare_age);
        *ret = copies;
        *ret_count = count;
        return VERDICT_OK;
}
