#include "authtokd/crypto/imported-hash.h"

#include <sodium.h>

#include "authtokd/crypto/password-hash.h"
#include "common/util/macros.h"

#define MEMORY_MAX_KIB (256L * 1024)
#define ARGON2_WORK_MAX_KIB (1024L * 1024)
#define ARGON2_LANES_MAX 16
#define BCRYPT_COST_MAX 14
#define SHA512_ROUNDS_MAX 1000000

#define CRYPT64 "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
#define TAKEN "Argon2id, bcrypt, sha512crypt or yescrypt"

typedef enum Finding {
        GOOD,
        DAMAGED,
        TOO_COSTLY
} Finding;

/* These move on past what they match. */
static bool skip(const char **rest, const char *text) {
        bool there = startswith(*rest, text);

        *rest += there ? strlen(text) : 0;
        return there;
}

static bool number(const char **rest, const char *before, int64_t *ret) {
        size_t length = skip(rest, before) ? strspn(*rest, "0123456789") : 0;

        *ret = strtoll(*rest, NULL, 10);
        *rest += length;
        return length > 0 && length < 10;
}

/* libsodium and libxcrypt take no leading zero, but in bcrypt's cost. */
static bool plain_number(const char **rest, const char *before, int64_t *ret) {
        return startswith(*rest, before) && (*rest)[strlen(before)] != '0' && number(rest, before, ret);
}

static bool is_crypt64(const char *text, size_t length) {
        return strspn(text, CRYPT64) == length && text[length] == 0;
}

static bool base64(const char **rest, size_t min_bytes) {
        size_t length = skip(rest, "$") ? strcspn(*rest, "$") : 0, n_bytes = 0;
        uint8_t bytes[PASSWORD_HASH_SIZE];
        int r = sodium_base642bin(bytes, sizeof bytes, *rest, length, NULL, &n_bytes, NULL,
                                  sodium_base64_VARIANT_ORIGINAL_NO_PADDING);

        *rest += length;
        return r == 0 && n_bytes >= min_bytes;
}

static Finding check_argon2id(const char *rest) {
        int64_t memory, passes, workers;

        if (!plain_number(&rest, "v=19$m=", &memory) || !plain_number(&rest, ",t=", &passes) ||
            !plain_number(&rest, ",p=", &workers) || passes < 1 || workers < 1 || memory < 8 * workers ||
            !base64(&rest, 8) || !base64(&rest, 16) || *rest)
                return DAMAGED;
        return memory > MEMORY_MAX_KIB || memory * passes > ARGON2_WORK_MAX_KIB || workers > ARGON2_LANES_MAX
                       ? TOO_COSTLY
                       : GOOD;
}

static Finding check_bcrypt(const char *rest) {
        int64_t cost;

        if (strcspn(rest, "$") != 2 || !number(&rest, "", &cost) || cost < 4 || !skip(&rest, "$") ||
            !is_crypt64(rest, 53))
                return DAMAGED;
        return cost > BCRYPT_COST_MAX ? TOO_COSTLY : GOOD;
}

static Finding check_sha512crypt(const char *rest) {
        int64_t rounds = 5000;

        if (startswith(rest, "rounds=") && !(plain_number(&rest, "rounds=", &rounds) && skip(&rest, "$")))
                return DAMAGED;

        size_t salt = strcspn(rest, "$ :;*!\\");
        if (rounds < 1000 || salt > 16 || rest[salt] != '$' || !is_crypt64(rest + salt + 1, 86))
                return DAMAGED;
        return rounds > SHA512_ROUNDS_MAX ? TOO_COSTLY : GOOD;
}

static int64_t crypt64_value(char c) {
        return strchr(CRYPT64, c) - CRYPT64;
}

/* The three characters that libxcrypt writes are the flavour, log2(N) - 1 and r - 1, and it takes 128 N r
 * bytes. Any more would ask for further passes. */
static Finding check_yescrypt(const char *rest) {
        size_t parameters = strspn(rest, CRYPT64);
        const char *salt = rest + parameters + 1;

        if (parameters < 3 || rest[parameters] != '$' || salt[strspn(salt, CRYPT64)] != '$' ||
            !is_crypt64(salt + strspn(salt, CRYPT64) + 1, 43))
                return DAMAGED;

        int64_t log_n = crypt64_value(rest[1]) + 1, r = crypt64_value(rest[2]) + 1;
        return parameters > 3 || log_n > 32 || (128 * r << log_n) > MEMORY_MAX_KIB * 1024 ? TOO_COSTLY : GOOD;
}

#define BCRYPT "bcrypt", check_bcrypt, "cost " STRINGIFY(BCRYPT_COST_MAX)

static const struct Kind {
        const char *prefix, *name;
        Finding (*check)(const char *rest); /* NULL: it is only named. */
        const char *limit;
} kinds[] = {
        { "$argon2id$v=16$", "Argon2id of version 16" },
        { "$argon2id$", "Argon2id", check_argon2id, "256 MiB, 1 GiB over all passes, and 16 lanes" },
        { "$2a$", BCRYPT },
        { "$2b$", BCRYPT },
        { "$2y$", BCRYPT },
        { "$6$", "sha512crypt", check_sha512crypt, STRINGIFY(SHA512_ROUNDS_MAX) " rounds" },
        { "$y$", "yescrypt", check_yescrypt, "256 MiB and one pass" },

        { "$argon2i$", "Argon2i" },
        { "$argon2d$", "Argon2d" },
        { "$2x$", "bcrypt with the sign bug ($2x$)" },
        { "$1$", "md5crypt" },
        { "$apr1$", "Apache MD5 (apr1)" },
        { "$5$", "sha256crypt" },
        { "$7$", "scrypt" },
        { "$scrypt$", "scrypt" },
        { "$gy$", "gost-yescrypt" },
        { "$P$", "phpass" },
        { "$pbkdf2", "PBKDF2" },
        { "pbkdf2", "PBKDF2" },
        { "{SHA}", "SHA-1" },
        { "{SSHA}", "salted SHA-1" },
};

static bool check_kind(const struct Kind *kind, const char *hash, HashFault *ret_fault) {
        if (!kind->check) {
                snprintf(ret_fault->text, sizeof ret_fault->text, "the hash is %s, not " TAKEN, kind->name);
                return false;
        }

        bool ascii = true;
        for (const char *c = hash; *c; c++)
                ascii = ascii && *c > ' ' && *c <= '~';

        Finding finding = ascii && strlen(hash) < PASSWORD_HASH_SIZE
                                  ? kind->check(hash + strlen(kind->prefix))
                                  : DAMAGED;
        if (finding == DAMAGED)
                snprintf(ret_fault->text, sizeof ret_fault->text, "the %s hash is damaged or cut short",
                         kind->name);
        if (finding == TOO_COSTLY)
                snprintf(ret_fault->text, sizeof ret_fault->text,
                         "the %s hash costs enough to stall the daemon: the limit is %s", kind->name,
                         kind->limit);
        return finding == GOOD;
}

bool imported_hash_check(const char *hash, HashFault *ret_fault) {
        FOREACH_ELEMENT(kind, kinds)
                if (startswith(hash, kind->prefix))
                        return check_kind(kind, hash, ret_fault);

        snprintf(ret_fault->text, sizeof ret_fault->text, "the hash is %s, not " TAKEN,
                 is_crypt64(hash, 13) ? "DES crypt or a plain password"
                                      : "of an unknown kind or a plain password");
        return false;
}
