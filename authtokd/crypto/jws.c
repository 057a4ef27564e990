#include "authtokd/crypto/jws.h"

#include <errno.h>

#include "common/token/secrets.h"

#define HEADER_MAX 1024

static json_t *parse_object(const char *text, size_t size) {
        json_auto_t *value = json_loadb(text, size, JSON_REJECT_DUPLICATES, NULL);

        return json_is_object(value) ? TAKE(value) : NULL;
}

bool jws_parse(const char *text, Jws *ret) {
        const char *first_dot = strchr(text, '.'), *last_dot = strrchr(text, '.');
        char header[HEADER_MAX];
        size_t header_size;

        ret->header = NULL;
        if (first_dot == last_dot)
                return false;

        ret->text = text;
        ret->signed_size = (size_t) (last_dot - text);
        if (!base64url_decode(text, (size_t) (first_dot - text), header, sizeof header, &header_size) ||
            !base64url_decode(first_dot + 1, (size_t) (last_dot - first_dot - 1), ret->payload,
                              sizeof ret->payload, &ret->payload_size) ||
            !base64url_decode(last_dot + 1, strlen(last_dot + 1), ret->signature.bytes, SIGNATURE_MAX,
                              &ret->signature.size))
                return false;

        /* "crit" lists extensions that a reader must understand, and we understand none. */
        ret->header = parse_object(header, header_size);
        return ret->header && !json_object_get(ret->header, "crit");
}

void jws_clear(Jws *jws) {
        json_decref(jws->header);
        explicit_bzero(jws, sizeof *jws);
}

bool jws_verify(const Jws *jws, const Key *key) {
        return streq(json_text(jws->header, "alg"), key->algorithm->name) &&
               key->algorithm->verify(key, (const uint8_t *) jws->text, jws->signed_size, &jws->signature);
}

json_t *jws_claims(const Jws *jws) {
        return parse_object(jws->payload, jws->payload_size);
}

static int append_part(Token *token, const void *data, size_t size) {
        size_t used = strlen(token->text);

        if (used > 0)
                token->text[used++] = '.';
        return base64url_encode(data, size, token->text + used, sizeof token->text - used) ? 0 : -E2BIG;
}

static int append_json(Token *token, const json_t *object) {
        _cleanup_(json_text_freep) char *text = object ? json_dumps(object, JSON_COMPACT) : NULL;

        return text ? append_part(token, text, strlen(text)) : -ENOMEM;
}

int jws_sign(const Key *key, const json_t *claims, Token *ret) {
        json_auto_t *header = json_pack("{ss ss}", "alg", key->algorithm->name, "kid", key->id);
        Signature signature;
        int r;

        ret->kind = TOKEN_ACCESS;
        ret->text[0] = 0;
        if ((r = append_json(ret, header)) < 0 || (r = append_json(ret, claims)) < 0)
                return r;
        if (!key->algorithm->sign(key, (const uint8_t *) ret->text, strlen(ret->text), &signature))
                return -EIO;

        r = append_part(ret, signature.bytes, signature.size);
        explicit_bzero(&signature, sizeof signature);
        return r;
}
