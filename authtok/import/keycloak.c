#include "authtok/import/keycloak.h"

#include "authtok/import/values.h"

typedef struct Base64 {
        int length; /* Without the padding. */
        const char *text;
} Base64;

static Base64 base64_of(const json_t *secret, const char *key) {
        return (Base64){ (int) strcspn(json_text(secret, key), "="), json_text(secret, key) };
}

static const char *parameter(const json_t *data, const char *key) {
        return strempty(json_string_value(
                json_array_get(json_object_get(json_object_get(data, "additionalParameters"), key), 0)));
}

/* In the PHC string format, which the daemon checks. NULL if the algorithm is another. */
static json_t *hash_of(const json_t *credential) {
        json_auto_t *secret = json_loads(json_text(credential, "secretData"), 0, NULL);
        json_auto_t *data = json_loads(json_text(credential, "credentialData"), 0, NULL);
        Base64 salt = base64_of(secret, "salt"), value = base64_of(secret, "value");
        const char *algorithm = json_text(data, "algorithm");
        json_int_t rounds = json_number(data, "hashIterations");

        if (value_is_among(algorithm, "pbkdf2 pbkdf2-sha256 pbkdf2-sha512"))
                return json_sprintf("$%s$i=%" JSON_INTEGER_FORMAT "$%.*s$%.*s",
                                    streq(algorithm, "pbkdf2") ? "pbkdf2-sha1" : algorithm, rounds,
                                    salt.length, salt.text, value.length, value.text);
        if (streq(algorithm, "argon2"))
                return json_sprintf("$argon2%s$v=%d$m=%s,t=%" JSON_INTEGER_FORMAT ",p=%s$%.*s$%.*s",
                                    parameter(data, "type"),
                                    streq(parameter(data, "version"), "1.3") ? 19 : 16,
                                    parameter(data, "memory"), rounds, parameter(data, "parallelism"),
                                    salt.length, salt.text, value.length, value.text);
        return NULL;
}

static const json_t *find_password(const json_t *user) {
        json_t *credential;
        size_t i;

        json_array_foreach(json_object_get(user, "credentials"), i, credential)
                if (streq(json_text(credential, "type"), "password"))
                        return credential;
        return NULL;
}

static bool has_second_factor(const json_t *user) {
        json_t *credential;
        size_t i;

        json_array_foreach(json_object_get(user, "credentials"), i, credential) {
                const char *type = json_text(credential, "type");

                if (!isempty(type) && !value_is_among(type, "password password-history"))
                        return true;
        }
        return false;
}

Status keycloak_translate(json_t *user, Draft *draft) {
        const json_t *password = find_password(user);
        json_t *roles = json_object_get(user, "realmRoles");

        if (roles && !json_object_get(user, "roles")) {
                if (json_object_set(user, "roles", roles) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
                json_object_del(user, "realmRoles");
        }
        if (has_second_factor(user))
                draft_drop_second_factor(draft, "credentials");
        if (!password)
                return STATUS_DONE;

        if (json_object_set_new(user, "hash", hash_of(password)) < 0)
                return row_refuse(
                        draft->row,
                        "the password in \"credentials\" is not PBKDF2 or Argon2 as Keycloak exports them: --ignore-column credentials imports the users without passwords");
        json_object_del(user, "credentials");
        return STATUS_DONE;
}
