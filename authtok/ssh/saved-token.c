#include "authtok/ssh/saved-token.h"

#include <stdio.h>
#include <time.h>

#include "authtok/credentials/cache.h"
#include "common/host/process.h"
#include "common/token/rotation-answer.h"
#include "common/token/secrets.h"
#include "common/util/text.h"

#define TURN_POLL_USEC 10000
#define TURN_SECONDS_MAX 20
#define KEPT_IN_DOUBT 4

/* The file has "destination", "tokens" (oldest first), and during a turn "turn": { "ssh", "since", "doubted",
 * and a member for each method that was answered }. */
typedef struct Saved {
        CredentialCache cache;
        json_t *content;
} Saved;

static void saved_close(Saved *saved) {
        json_decref(TAKE(saved->content));
        credential_cache_close(&saved->cache);
}

#define SAVED(name) _cleanup_(saved_close) Saved name = { .cache = { .folder = -1, .lock = -1 } }

/* A destination can hold any character, and be longer than a file's name. */
static void name_file(const char *destination, char ret[NAME_MAX]) {
        Digest digest = digest_of(destination);

        digest_format(&digest, stpcpy(ret, "ssh-"));
}

static Status lock(const char *destination, Saved *saved) {
        char name[NAME_MAX];

        name_file(destination, name);
        return credential_cache_open(name, &saved->cache);
}

static Status load(const char *destination, Saved *saved) {
        TRY(lock(destination, saved));
        return credential_cache_read(&saved->cache, &saved->content);
}

Status saved_token_set(const char *destination, const Token *token) {
        char shown[1024];
        SAVED(saved);

        TRY(lock(destination, &saved));
        saved.content =
                json_pack("{ss s[s]}", "destination", TEXT_ESCAPE(destination, shown), "tokens", token->text);
        return credential_cache_write(&saved.cache, saved.content);
}

bool saved_token_exists(const char *destination) {
        char name[NAME_MAX];

        name_file(destination, name);
        return credential_cache_exists(name);
}

Status saved_token_forget(const char *destination) {
        SAVED(saved);

        TRY(lock(destination, &saved));
        return credential_cache_delete(&saved.cache);
}

static json_t *turn_of(const Saved *saved, const char *ssh) {
        json_t *turn = json_object_get(saved->content, "turn");

        return streq(json_text(turn, "ssh"), ssh) ? turn : NULL;
}

/* One that has had the turn for long is waiting for a person, and the server has its answer by now. */
static bool is_taken(const json_t *turn) {
        return llabs(time(NULL) - json_number(turn, "since")) < TURN_SECONDS_MAX &&
               process_is_alive(json_text(turn, "ssh"));
}

/* The lock is not held meanwhile, since ssh keeps no descriptor that it is given. */
static Status wait_for_turn(const char *destination, const char *ssh, Saved *saved) {
        for (;;) {
                TRY(load(destination, saved));
                if (turn_of(saved, ssh) || !is_taken(json_object_get(saved->content, "turn")))
                        return STATUS_DONE;
                saved_close(saved);
                if (!process_is_alive(ssh))
                        return STATUS_REFUSED;
                usleep(TURN_POLL_USEC);
        }
}

static const char *token_at(const json_t *tokens, size_t index) {
        return strempty(json_string_value(json_array_get(tokens, index)));
}

static bool rotates(const json_t *tokens) {
        return startswith(token_at(tokens, 0), REFRESH_TOKEN_PREFIX);
}

static bool begin_turn(json_t *content, json_t *tokens, const char *ssh) {
        _cleanup_(token_wipe) Token successor;

        /* After so many failures in a row, the current one is most likely among the first or the latest. */
        while (json_array_size(tokens) > ROTATION_ANSWER_TOKENS_MAX)
                json_array_remove(tokens, ROTATION_ANSWER_TOKENS_MAX / 2);

        secret_new_refresh_token(&successor);
        return (!rotates(tokens) || json_array_append_new(tokens, json_string(successor.text)) == 0) &&
               json_object_set_new(content, "turn",
                                   json_pack("{ss sI}", "ssh", ssh, "since", (json_int_t) time(NULL))) == 0;
}

static void format_answer(const json_t *tokens, Secret *ret) {
        size_t last = json_array_size(tokens) - 1;
        Digest digest = digest_of(token_at(tokens, last));
        char *end = ret->text;

        for (size_t i = 0; i < last && i < ROTATION_ANSWER_TOKENS_MAX; i++)
                end += snprintf(end, REFRESH_TOKEN_LENGTH + 2, "%.*s.", REFRESH_TOKEN_LENGTH,
                                token_at(tokens, i));
        digest_format(&digest, end);
}

Status saved_token_answer(const char *destination, const char *ssh, const char *method, Secret *ret) {
        SAVED(saved);

        ret->text[0] = 0;
        TRY(wait_for_turn(destination, ssh, &saved));

        json_t *tokens = json_object_get(saved.content, "tokens");
        if (json_array_size(tokens) == 0 || json_object_get(turn_of(&saved, ssh), method))
                return STATUS_DONE;

        if ((!turn_of(&saved, ssh) && !begin_turn(saved.content, tokens, ssh)) ||
            json_object_set_new(turn_of(&saved, ssh), method, json_true()) < 0)
                return fail(STATUS_REFUSED, "out of memory");
        TRY(credential_cache_write(&saved.cache, saved.content));
        if (rotates(tokens))
                format_answer(tokens, ret);
        else
                TEXT_COPY(token_at(tokens, 0), ret->text);
        return STATUS_DONE;
}

Status saved_token_doubt(const char *destination, const char *ssh) {
        SAVED(saved);

        TRY(load(destination, &saved));
        if (!turn_of(&saved, ssh))
                return STATUS_DONE;
        if (json_object_set_new(turn_of(&saved, ssh), "doubted", json_true()) < 0)
                return fail(STATUS_REFUSED, "out of memory");
        return credential_cache_write(&saved.cache, saved.content);
}

Status saved_token_confirm(const char *destination, const char *ssh) {
        SAVED(saved);

        TRY(load(destination, &saved));
        if (!turn_of(&saved, ssh))
                return STATUS_DONE;

        json_t *tokens = json_object_get(saved.content, "tokens");
        bool doubted = json_object_get(turn_of(&saved, ssh), "doubted");

        /* In doubt the oldest stays too: it is the current one if the server has refused all since. */
        while (json_array_size(tokens) > (doubted ? KEPT_IN_DOUBT : 1))
                json_array_remove(tokens, doubted ? 1 : 0);
        json_object_del(saved.content, "turn");
        return credential_cache_write(&saved.cache, saved.content);
}
