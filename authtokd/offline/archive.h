#pragma once

/* A backup is the store, then keys.json, then a footer of one line, padded with spaces:
 *
 *         authtok-backup 1 STORE_SIZE DIGEST
 *
 * The digest is the SHA-256 of all before the footer, in base64url. SQLite ignores what follows a database,
 * so sqlite3 can read a backup as it is. */

#include <limits.h>
#include <sodium.h>
#include <sys/types.h>

#include "authtokd/store/store.h"

#define FOOTER_SIZE 128
#define FOOTER_START "authtok-backup 1 "

#define STORE_NAME "store.db"
#define KEYS_NAME "keys.json"

DEFINE_CLEANUP(Store *, store_close)

/* Root becomes the folder's owner, so that it never parses what the daemon wrote, nor leaves a file that the
 * daemon cannot open. */
bool become_owner_of(const char *folder);

/* A folder inside the state folder, for one run at a time. It is emptied before and after. */
typedef struct Scratch {
        char path[PATH_MAX];
        int fd;
} Scratch;

#define SCRATCH(name) _cleanup_(scratch_remove) Scratch name = { .fd = -1 }
bool scratch_make(const char *state_folder, Scratch *ret);
void scratch_remove(Scratch *scratch);

/* Copies up to size bytes, and returns how many, or -errno. to may be negative, and hash NULL. */
off_t copy_bytes(int from, int to, off_t size, crypto_hash_sha256_state *hash);

void footer_format(off_t store_size, crypto_hash_sha256_state *hash, char ret[FOOTER_SIZE + 1]);
