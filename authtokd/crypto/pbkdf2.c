#include "authtokd/crypto/pbkdf2.h"

#include <errno.h>
#include <openssl/evp.h>
#include <sodium.h>

#include "common/util/macros.h"

#define KEY_MIN 16
#define SCRYPT_KEY_SIZE 64 /* In Django and Werkzeug. */
#define PASSLIB_SCRYPT_KEY_SIZE 32

static const EVP_MD *digest_of(const DerivedKey *key) {
        if (key->derivation == DERIVATION_PBKDF2_SHA1)
                return EVP_sha1();
        return key->derivation == DERIVATION_PBKDF2_SHA256 ? EVP_sha256() : EVP_sha512();
}

static size_t digest_size(const DerivedKey *key) {
        return (size_t) EVP_MD_get_size(digest_of(key));
}

/* Each of these reads one field and the text that must follow it, and moves on past both. */
static bool pass(const char **rest, size_t length, const char *after) {
        if (length == 0 || !startswith(*rest + length, after))
                return false;
        *rest += length + strlen(after);
        return true;
}

static bool number(const char **rest, const char *after, int64_t *ret) {
        size_t length = strspn(*rest, "0123456789");

        *ret = strtoll(*rest, NULL, 10);
        return length <= 18 && *ret > 0 && pass(rest, length, after);
}

static bool plain_salt(const char **rest, DerivedKey *key) {
        key->salt_size = strcspn(*rest, "$");
        if (key->salt_size > sizeof key->salt)
                return false;
        memcpy(key->salt, *rest, key->salt_size);
        return pass(rest, key->salt_size, "$");
}

/* With or without padding. passlib writes . for +. */
static bool base64(const char **rest, const char *after, uint8_t *bytes, size_t room, size_t *ret_size) {
        size_t length = strcspn(*rest, "$"), used = length;
        char text[2 * PBKDF2_SALT_MAX];

        if (length > sizeof text)
                return false;
        memcpy(text, *rest, length);
        for (char *dot; (dot = memchr(text, '.', length));)
                *dot = '+';
        while (used > 0 && length - used < 2 && text[used - 1] == '=')
                used--;
        return sodium_base642bin(bytes, room, text, used, NULL, ret_size, NULL,
                                 sodium_base64_VARIANT_ORIGINAL_NO_PADDING) == 0 &&
               pass(rest, length, after);
}

static bool base64_salt(const char **rest, DerivedKey *key) {
        return base64(rest, "$", key->salt, sizeof key->salt, &key->salt_size);
}

/* The key ends the hash. */
static bool base64_key(const char *rest, DerivedKey *key) {
        return base64(&rest, "", key->key, sizeof key->key, &key->key_size) && !*rest;
}

static bool hex_key(const char *rest, DerivedKey *key) {
        return sodium_hex2bin(key->key, sizeof key->key, rest, strlen(rest), NULL, &key->key_size, NULL) == 0;
}

/* ROUNDS$SALT$BASE64 */
static bool parse_django(const char *rest, DerivedKey *key) {
        return number(&rest, "$", &key->rounds) && plain_salt(&rest, key) && base64_key(rest, key) &&
               key->key_size == digest_size(key);
}

/* ROUNDS$SALT$HEX */
static bool parse_werkzeug(const char *rest, DerivedKey *key) {
        return number(&rest, "$", &key->rounds) && plain_salt(&rest, key) && hex_key(rest, key) &&
               key->key_size == digest_size(key);
}

/* ROUNDS$BASE64$BASE64 */
static bool parse_passlib(const char *rest, DerivedKey *key) {
        return number(&rest, "$", &key->rounds) && base64_salt(&rest, key) && base64_key(rest, key) &&
               key->key_size == digest_size(key);
}

/* ROUNDS[,l=SIZE]$BASE64$BASE64 */
static bool parse_phc(const char *rest, DerivedKey *key) {
        int64_t size = 0;

        if (!(number(&rest, "$", &key->rounds) ||
              (number(&rest, ",l=", &key->rounds) && number(&rest, "$", &size))))
                return false;
        return base64_salt(&rest, key) && base64_key(rest, key) && key->key_size >= KEY_MIN &&
               (size == 0 || (size_t) size == key->key_size);
}

/* N$SALT$R$P$BASE64 */
static bool parse_django_scrypt(const char *rest, DerivedKey *key) {
        return number(&rest, "$", &key->n) && plain_salt(&rest, key) && number(&rest, "$", &key->r) &&
               number(&rest, "$", &key->p) && base64_key(rest, key) && key->key_size == SCRYPT_KEY_SIZE;
}

/* N:R:P$SALT$HEX */
static bool parse_werkzeug_scrypt(const char *rest, DerivedKey *key) {
        return number(&rest, ":", &key->n) && number(&rest, ":", &key->r) && number(&rest, "$", &key->p) &&
               plain_salt(&rest, key) && hex_key(rest, key) && key->key_size == SCRYPT_KEY_SIZE;
}

/* LOG2N,r=R,p=P$BASE64$BASE64 */
static bool parse_passlib_scrypt(const char *rest, DerivedKey *key) {
        int64_t log_n;

        if (!number(&rest, ",r=", &log_n) || log_n > 62)
                return false;
        key->n = INT64_C(1) << log_n;
        return number(&rest, ",p=", &key->r) && number(&rest, "$", &key->p) && base64_salt(&rest, key) &&
               base64_key(rest, key) && key->key_size >= PASSLIB_SCRYPT_KEY_SIZE;
}

/* The first that matches counts. */
static const struct Spelling {
        const char *prefix;
        Derivation derivation;
        bool (*parse)(const char *rest, DerivedKey *key);
} spellings[] = {
        { "pbkdf2_sha1$", DERIVATION_PBKDF2_SHA1, parse_django },
        { "pbkdf2_sha256$", DERIVATION_PBKDF2_SHA256, parse_django },
        { "pbkdf2_sha512$", DERIVATION_PBKDF2_SHA512, parse_django },
        { "pbkdf2:sha1:", DERIVATION_PBKDF2_SHA1, parse_werkzeug },
        { "pbkdf2:sha256:", DERIVATION_PBKDF2_SHA256, parse_werkzeug },
        { "pbkdf2:sha512:", DERIVATION_PBKDF2_SHA512, parse_werkzeug },
        { "$pbkdf2-sha1$i=", DERIVATION_PBKDF2_SHA1, parse_phc },
        { "$pbkdf2-sha256$i=", DERIVATION_PBKDF2_SHA256, parse_phc },
        { "$pbkdf2-sha512$i=", DERIVATION_PBKDF2_SHA512, parse_phc },
        { "$pbkdf2$", DERIVATION_PBKDF2_SHA1, parse_passlib },
        { "$pbkdf2-sha256$", DERIVATION_PBKDF2_SHA256, parse_passlib },
        { "$pbkdf2-sha512$", DERIVATION_PBKDF2_SHA512, parse_passlib },
        { "{PBKDF2}", DERIVATION_PBKDF2_SHA1, parse_passlib },
        { "{PBKDF2-SHA1}", DERIVATION_PBKDF2_SHA1, parse_passlib },
        { "{PBKDF2-SHA256}", DERIVATION_PBKDF2_SHA256, parse_passlib },
        { "{PBKDF2-SHA512}", DERIVATION_PBKDF2_SHA512, parse_passlib },
        { "scrypt$", DERIVATION_SCRYPT, parse_django_scrypt },
        { "scrypt:", DERIVATION_SCRYPT, parse_werkzeug_scrypt },
        { "$scrypt$ln=", DERIVATION_SCRYPT, parse_passlib_scrypt },
};

static const struct Spelling *spelling_of(const char *hash) {
        FOREACH_ELEMENT(spelling, spellings)
                if (startswith(hash, spelling->prefix))
                        return spelling;
        return NULL;
}

bool pbkdf2_recognize(const char *hash, Derivation *ret) {
        const struct Spelling *spelling = spelling_of(hash);

        if (spelling)
                *ret = spelling->derivation;
        return spelling;
}

bool pbkdf2_parse(const char *hash, DerivedKey *ret) {
        const struct Spelling *spelling = spelling_of(hash);

        if (!spelling)
                return false;
        *ret = (DerivedKey){ spelling->derivation };
        if (!spelling->parse(hash + strlen(spelling->prefix), ret))
                return false;
        return ret->derivation != DERIVATION_SCRYPT || (ret->n > 1 && (ret->n & (ret->n - 1)) == 0);
}

int64_t pbkdf2_total_rounds(const DerivedKey *key) {
        return key->rounds * (int64_t) ((key->key_size + digest_size(key) - 1) / digest_size(key));
}

static bool derive(const char *password, const DerivedKey *key, uint8_t *ret) {
        if (key->derivation == DERIVATION_SCRYPT)
                return crypto_pwhash_scryptsalsa208sha256_ll((const uint8_t *) password, strlen(password),
                                                             key->salt, key->salt_size, (uint64_t) key->n,
                                                             (uint32_t) key->r, (uint32_t) key->p, ret,
                                                             key->key_size) == 0;
        return PKCS5_PBKDF2_HMAC(password, (int) strlen(password), key->salt, (int) key->salt_size,
                                 (int) key->rounds, digest_of(key), (int) key->key_size, ret) == 1;
}

int pbkdf2_verify(const char *password, const DerivedKey *key) {
        uint8_t derived[PBKDF2_KEY_MAX];
        bool computed = derive(password, key, derived);
        bool same = computed && sodium_memcmp(derived, key->key, key->key_size) == 0;

        explicit_bzero(derived, sizeof derived);
        errno = computed ? EINVAL : ENOMEM;
        return same ? 0 : -1;
}
