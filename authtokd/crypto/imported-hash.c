#include "authtokd/crypto/imported-hash.h"

#include <sodium.h>
#include <strings.h>

#include "authtokd/crypto/pbkdf2.h"
#include "common/util/macros.h"
#include "common/util/text.h"

#define MEMORY_MAX_KIB (256L * 1024)
#define ARGON2_WORK_MAX_KIB (1024L * 1024)
#define ARGON2_LANES_MAX 16
#define BCRYPT_COST_MAX 14
#define SHA512_ROUNDS_MAX 1000000
#define PBKDF2_ROUNDS_MAX 2000000
#define PBKDF2_SHA512_ROUNDS_MAX 1000000
#define SCRYPT_R_MAX 32
#define SCRYPT_P_MAX 16

#define CRYPT64 "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
#define ARGON2ID_V19 "$argon2id$v=19$"
#define TAKEN "Argon2id, bcrypt, PBKDF2, scrypt, sha512crypt or yescrypt"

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

static Finding check_pbkdf2(const char *hash) {
        DerivedKey key;

        if (!pbkdf2_parse(hash, &key))
                return DAMAGED;
        int64_t max =
                key.derivation == DERIVATION_PBKDF2_SHA512 ? PBKDF2_SHA512_ROUNDS_MAX : PBKDF2_ROUNDS_MAX;
        return pbkdf2_total_rounds(&key) > max ? TOO_COSTLY : GOOD;
}

/* It fills 128 N r bytes, p times over. */
static Finding check_scrypt(const char *hash) {
        DerivedKey key;

        if (!pbkdf2_parse(hash, &key))
                return DAMAGED;
        return key.r > SCRYPT_R_MAX || key.p > SCRYPT_P_MAX ||
                               key.n > MEMORY_MAX_KIB * 1024 / (128 * key.r * key.p)
                       ? TOO_COSTLY
                       : GOOD;
}

#define BCRYPT "bcrypt", check_bcrypt, "cost " STRINGIFY(BCRYPT_COST_MAX)

typedef struct Kind {
        const char *prefix, *name;
        Finding (*check)(const char *rest); /* NULL: it is only named. */
        const char *limit;
} Kind;

/* These two have many prefixes, which pbkdf2.c knows. */
static const Kind pbkdf2 = { "", "PBKDF2", check_pbkdf2,
                             STRINGIFY(PBKDF2_ROUNDS_MAX) " rounds, or " STRINGIFY(
                                     PBKDF2_SHA512_ROUNDS_MAX) " of SHA-512" };
static const Kind scrypt = { "", "scrypt", check_scrypt, "256 MiB over all passes, r = 32 and p = 16" };

static const Kind kinds[] = {
        { "$argon2id$v=16$", "Argon2id of version 16" },
        { "$argon2id$", "Argon2id", check_argon2id, "256 MiB, 1 GiB over all passes, and 16 lanes" },
        { "$2a$", BCRYPT },
        { "$2b$", BCRYPT },
        { "$2y$", BCRYPT },
        { BCRYPT_SHA256_LABEL "$2a$", BCRYPT },
        { BCRYPT_SHA256_LABEL "$2b$", BCRYPT },
        { BCRYPT_SHA256_LABEL "$2y$", BCRYPT },
        { "$6$", "sha512crypt", check_sha512crypt, STRINGIFY(SHA512_ROUNDS_MAX) " rounds" },
        { "$y$", "yescrypt", check_yescrypt, "256 MiB and one pass" },

        { "$argon2i$", "Argon2i" },
        { "$argon2d$", "Argon2d" },
        { "$2x$", "bcrypt with the sign bug ($2x$)" },
        { "$1$", "md5crypt" },
        { "$apr1$", "Apache MD5 (apr1)" },
        { "$5$", "sha256crypt" },
        { "$7$", "crypt(3)'s variant of scrypt ($7$)" },
        { "$scrypt$", "an unknown variant of scrypt" },
        { "{scrypt", "Spring's variant of scrypt" },
        { "$bcrypt-sha256$", "passlib's bcrypt-sha256" },
        { "$gy$", "gost-yescrypt" },
        { "$P$", "phpass" },
        { "$H$", "phpass" },
        { "$S$", "Drupal's SHA-512" },
        { "$wp$", "WordPress's variant of bcrypt" },
        { "$pbkdf2", "an unknown variant of PBKDF2" },
        { "pbkdf2", "an unknown variant of PBKDF2" },
        { "{PBKDF2", "an unknown variant of PBKDF2" },
        { "{pbkdf2", "Spring's variant of PBKDF2, which does not state its rounds" },
        { "AQAAAA", "ASP.NET Identity's" },
        { "md5$", "salted MD5" },
        { "sha1$", "salted SHA-1" },
        { "sha256$", "salted SHA-256" },
        { "{MD5}", "MD5" },
        { "{SMD5}", "salted MD5" },
        { "{SSHA256}", "salted SHA-256" },
        { "{SSHA512}", "salted SHA-512" },
        { "{noop}", "a plain password" },
        { "{PLAIN}", "a plain password" },
        { "{SHA}", "SHA-1" },
        { "{SSHA}", "salted SHA-1" },
};

/* What LDAP servers, Dovecot, Spring and Django put before a hash that names its own kind. In any case. */
static const char *const labels[] = {
        "{CRYPT}",  "{BLF-CRYPT}", "{SHA512-CRYPT}", "{SHA256-CRYPT}", "{MD5-CRYPT}",
        "{BCRYPT}", "{ARGON2}",    "{ARGON2I}",      "{ARGON2ID}",     "{ARGON2@SpringSecurity_v5_8}",
        "bcrypt$",
};

static const char *without_label(const char *hash) {
        FOREACH_ELEMENT(label, labels)
                if (strncasecmp(hash, *label, strlen(*label)) == 0)
                        return hash + strlen(*label);
        /* Django's label shares its $ with the hash. */
        return startswith(hash, "argon2$argon2") ? hash + strlen("argon2") : hash;
}

/* Leaves alone what is not m, t and p once each, for the check to refuse. */
static void order_argon2_parameters(char *hash) {
        char sorted[PASSWORD_HASH_SIZE], *out = sorted;

        if (!startswith(hash, ARGON2ID_V19))
                return;
        char *start = hash + strlen(ARGON2ID_V19), *end = start + strcspn(start, "$");

        for (const char *letter = "mtp"; *letter; letter++) {
                const char *parameter = start;

                while (parameter < end && *parameter != *letter)
                        parameter += strcspn(parameter, ",$") + 1;
                if (parameter >= end)
                        return;
                out = mempcpy(out, parameter, strcspn(parameter, ",$"));
                *out++ = ',';
        }
        if (out - 1 - sorted == end - start)
                memcpy(start, sorted, (size_t) (end - start));
}

static const char *name_of_unknown(const char *hash) {
        size_t length = strlen(hash);

        if (is_crypt64(hash, 13))
                return "DES crypt or a plain password";
        if (strspn(hash, "0123456789abcdefABCDEF") == length &&
            (length == 32 || length == 40 || length == 64 || length == 128))
                return "a bare digest such as MD5 or SHA-1";
        return "of an unknown kind or a plain password";
}

static Kind kind_of(const char *hash) {
        Derivation derivation;

        if (pbkdf2_recognize(hash, &derivation))
                return derivation == DERIVATION_SCRYPT ? scrypt : pbkdf2;
        FOREACH_ELEMENT(kind, kinds)
                if (startswith(hash, kind->prefix))
                        return *kind;
        return (Kind){ .name = name_of_unknown(hash) };
}

static Finding examine(const Kind *kind, const char *hash, char ret[PASSWORD_HASH_SIZE]) {
        for (const char *c = hash; *c; c++)
                if (*c <= ' ' || *c > '~')
                        return DAMAGED;
        if (!text_copy(hash, ret, PASSWORD_HASH_SIZE))
                return DAMAGED;

        order_argon2_parameters(ret);
        return kind->check(ret + strlen(kind->prefix));
}

bool imported_hash_read(const char *given, char ret[PASSWORD_HASH_SIZE], HashFault *ret_fault) {
        const char *hash = without_label(given);
        char stored[PASSWORD_HASH_SIZE];
        Kind kind = kind_of(hash);

        if (!kind.check) {
                snprintf(ret_fault->text, sizeof ret_fault->text, "the hash is %s, not " TAKEN, kind.name);
                return false;
        }

        Finding finding = examine(&kind, hash, stored);
        if (finding == DAMAGED)
                snprintf(ret_fault->text, sizeof ret_fault->text, "the %s hash is damaged or cut short",
                         kind.name);
        if (finding == TOO_COSTLY)
                snprintf(ret_fault->text, sizeof ret_fault->text,
                         "the %s hash costs enough to stall the daemon: the limit is %s", kind.name,
                         kind.limit);
        return finding == GOOD && text_copy(stored, ret, PASSWORD_HASH_SIZE);
}
