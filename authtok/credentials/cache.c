#include "authtok/credentials/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "common/util/files.h"

static bool find_folder(char ret[PATH_MAX]) {
        const char *state = strempty(getenv("XDG_STATE_HOME")), *home = strempty(getenv("HOME"));
        const struct passwd *entry;

        /* The XDG specification says to ignore a path that is not absolute. */
        if (state[0] == '/')
                return snprintf(ret, PATH_MAX, "%s/authtok", state) < PATH_MAX;
        if (home[0] != '/' && (entry = getpwuid(getuid())))
                home = entry->pw_dir;
        return home[0] == '/' && snprintf(ret, PATH_MAX, "%s/.local/state/authtok", home) < PATH_MAX;
}

static void make_folders(char *path) {
        for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
                *slash = 0;
                (void) mkdir(path, 0700);
                *slash = '/';
        }
        (void) mkdir(path, 0700);
}

static Status open_folder(char *path, int *ret) {
        struct stat st;

        make_folders(path);
        *ret = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (*ret < 0 || fstat(*ret, &st) < 0)
                return fail(STATUS_REFUSED, "cannot open %s: %s", path, strerror(errno));
        if (st.st_uid != geteuid() || (st.st_mode & 0022))
                return fail(STATUS_REFUSED, "%s must be yours, and writable by you alone", path);
        return STATUS_DONE;
}

bool credential_cache_exists(const char *name) {
        char folder[PATH_MAX], path[PATH_MAX];

        return find_folder(folder) && snprintf(path, sizeof path, "%s/%s.json", folder, name) < PATH_MAX &&
               access(path, F_OK) == 0;
}

Status credential_cache_open(const char *name, CredentialCache *cache) {
        char folder[PATH_MAX], lock_name[NAME_MAX + 1];

        if (!find_folder(folder))
                return fail(STATUS_REFUSED,
                            "there is no home folder to keep credentials in: set XDG_STATE_HOME");
        TRY(open_folder(folder, &cache->folder));

        snprintf(cache->name, sizeof cache->name, "%s.json", name);
        snprintf(cache->path, sizeof cache->path, "%s/%s", folder, cache->name);
        snprintf(lock_name, sizeof lock_name, "%s.lock", name);

        /* Not on the file itself, which is replaced. */
        cache->lock = openat(cache->folder, lock_name, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (cache->lock < 0 || flock(cache->lock, LOCK_EX) < 0)
                return fail(STATUS_REFUSED, "cannot lock %s: %s", cache->path, strerror(errno));
        return STATUS_DONE;
}

void credential_cache_close(CredentialCache *cache) {
        closep(&cache->lock);
        closep(&cache->folder);
        cache->lock = cache->folder = -1;
}

Status credential_cache_read(const CredentialCache *cache, json_t **ret) {
        _cleanup_(closep) int fd = openat(cache->folder, cache->name, O_RDONLY | O_CLOEXEC);

        *ret = NULL;
        if (fd < 0)
                return errno == ENOENT
                               ? STATUS_DONE
                               : fail(STATUS_REFUSED, "cannot read %s: %s", cache->path, strerror(errno));

        json_auto_t *content = json_load_whole(fd);
        if (!json_is_object(content))
                return fail(STATUS_REFUSED, "%s is damaged: delete it, and sign in or save the token again",
                            cache->path);
        *ret = TAKE(content);
        return STATUS_DONE;
}

Status credential_cache_write(const CredentialCache *cache, const json_t *content) {
        _cleanup_(json_text_freep) char *text = content ? json_dumps(content, JSON_INDENT(2)) : NULL;
        int r = text ? file_replace(cache->folder, cache->name, text, strlen(text)) : -ENOMEM;

        return r < 0 ? fail(STATUS_REFUSED, "cannot write %s: %s", cache->path, strerror(-r)) : STATUS_DONE;
}

Status credential_cache_delete(const CredentialCache *cache) {
        if (unlinkat(cache->folder, cache->name, 0) < 0 && errno != ENOENT)
                return fail(STATUS_REFUSED, "cannot delete %s: %s", cache->path, strerror(errno));
        return STATUS_DONE;
}
