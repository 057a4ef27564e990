/* What the ssh wrapper reads. After a NUL each: the output of "ssh -G", a prompt, and the file of a saved
 * token, in which $0 names the running ssh. No program is run. */

#include <errno.h>
#include <limits.h>

#include "authtok/ssh/helper.h"
#include "authtok/ssh/launch.h"
#include "authtok/ssh/relay-prompt.h"
#include "authtok/ssh/saved-token.h"
#include "common/host/process.h"
#include "common/host/subprocess.h"
#include "common/token/rotation-answer.h"
#include "common/token/secrets.h"
#include "common/util/words.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/messages.h"

#define NAME "alice@host:22"

static char ssh[PROCESS_NAME_SIZE], saved_path[PATH_MAX];
static const char *settings;
static Secret printed;
static bool asked_a_person;

int subprocess_run(Subprocess *subprocess, const char *const *argv) {
        subprocess->out = strdup(settings);
        return 0;
}

void subprocess_clear(Subprocess *subprocess) {
        free(TAKE(subprocess->out));
}

Status relay_prompt(const char *prompt) {
        asked_a_person = true;
        return STATUS_DONE;
}

void secret_wipe(Secret *secret) {
}

int __wrap_puts(const char *text);
int __wrap_puts(const char *text) {
        return snprintf(printed.text, sizeof printed.text, "%s", text);
}

int __wrap_fsync(int fd);
int __wrap_fsync(int fd) {
        return 0;
}

/* Whatever the settings, ssh runs our command first, and tries keys before it prompts. */
int __wrap_execvp(const char *file, char *const *argv);
int __wrap_execvp(const char *file, char *const *argv) {
        bool prompted = false;

        CHECK(streq(file, "ssh") && startswith(argv[2], "-oLocalCommand=" SSH_IS_IN " "));
        CHECK(startswith(argv[3], "-oPreferredAuthentications=") && !strpbrk(argv[3], " \t\n"));
        FOREACH_WORD(method, strchr(argv[3], '=') + 1) {
                CHECK_IF(streq(method.text, "publickey"), !prompted);
                prompted |= streq(method.text, "password") || streq(method.text, "keyboard-interactive");
        }
        /* With no -o, a method is on only if the settings say so. */
        CHECK_IF(streq(argv[4], "-oPasswordAuthentication=yes"),
                 strstr(settings, "passwordauthentication yes"));
        CHECK_IF(streq(argv[5], "-oKbdInteractiveAuthentication=yes"),
                 strstr(settings, "kbdinteractiveauthentication yes"));
        CHECK(streq(argv[8], "host") && !argv[9]);
        errno = ENOENT;
        return -1;
}

void fuzz_set_up(void) {
        char name[DIGEST_TEXT_SIZE];
        Digest digest = digest_of(NAME);

        digest_format(&digest, name);
        snprintf(saved_path, sizeof saved_path, "%s/authtok/ssh-%s.json", scratch_folder(), name);
        CHECK(setenv("XDG_STATE_HOME", scratch_folder(), true) == 0 && process_name(getppid(), ssh));
        CHECK(saved_token_set(NAME, &(Token){ TOKEN_LOGIN, "atk" }) == STATUS_DONE &&
              access(saved_path, F_OK) == 0);
}

static void check_settings(const char *text) {
        char *arguments[] = { (char[]){ "host" }, NULL };
        DESTINATION(destination);

        settings = text;
        CHECK(destination_resolve(arguments, false, &destination) == STATUS_DONE);
        if (!destination.name)
                return;

        const char *host = destination_setting(&destination, "hostname");
        CHECK(!isempty(host) && strstr(text, host) && strstr(destination.name, host));
        CHECK(!strchr(destination.name, '\n'));
        CHECK(ssh_launch(arguments, &destination) == STATUS_REFUSED);

        json_auto_t *context = json_loads(strempty(getenv("AUTHTOK_SSH")), 0, NULL);
        CHECK_IF(ssh_helper_is_wanted(), streq(json_text(context, "destination"), destination.name));
        unsetenv("AUTHTOK_SSH");
}

/* Runs the helper as ssh would. Nothing follows SSH_IS_IN, so it starts no shell. */
static void run_helper(const char *first, const char *second) {
        char context[256];

        snprintf(context, sizeof context, "{\"ssh\":\"%s\",\"destination\":\"" NAME "\",\"user\":\"alice\"}",
                 ssh);
        CHECK(setenv("AUTHTOK_SSH", context, true) == 0);
        printed.text[0] = 0;
        asked_a_person = false;
        CHECK(ssh_helper_run(second ? 3 : 2, (char **) (const char *[]){ "authtok", first, second }) ==
              STATUS_DONE);
}

static const char *token_from_end(const json_t *saved, size_t back) {
        const json_t *tokens = json_object_get(saved, "tokens");

        return strempty(json_string_value(json_array_get(tokens, json_array_size(tokens) - 1 - back)));
}

/* The successor is on disk before its digest is sent, and the token before it is sent too. */
static void check_rotation_answer(const RotationAnswer *rotation, const json_t *before, const json_t *after) {
        Digest sent, saved = digest_of(token_from_end(after, 0));

        CHECK(digest_parse(rotation->successor, &sent) && digest_equal(&sent, &saved));
        if (streq(json_text(json_object_get(before, "turn"), "ssh"), ssh))
                return;
        CHECK(streq(token_from_end(after, 1), token_from_end(before, 0)));
        CHECK(!strstr(printed.text, token_from_end(after, 0)));
}

static void check_prompt(const char *prompt, const char *file, size_t size) {
        json_auto_t *before = json_loadb(file, size, JSON_REJECT_DUPLICATES, NULL);
        RotationAnswer rotation;

        write_file(saved_path, file, size);
        n_complaints = 0;
        run_helper(prompt, NULL);
        CHECK(asked_a_person == isempty(printed.text));
        CHECK_IF(!json_is_object(before), asked_a_person && n_complaints > 0);

        json_auto_t *after = json_load_file(saved_path, 0, NULL);
        if (!asked_a_person) {
                CHECK(startswith(prompt + (prompt[0] == '('), "alice@") && strcasestr(prompt, "password"));
                if (rotation_answer_parse(printed.text, &rotation))
                        check_rotation_answer(&rotation, before, after);
                /* It was refused, and the same again would only count as another failure. */
                if (strlen(prompt) % 2 == 0) {
                        run_helper(prompt, NULL);
                        CHECK(asked_a_person);
                }
        }

        run_helper("-c", SSH_IS_IN);
        json_auto_t *last = json_load_file(saved_path, 0, NULL);
        CHECK(streq(token_from_end(last, 0), token_from_end(after, 0)));
}

void fuzz_one(const char *data, size_t size) {
        Parts parts = { data, data + size };

        check_settings(next_part(&parts));

        const char *prompt = next_part(&parts);
        _cleanup_(freep) char *file =
                substitute(parts.rest, (size_t) (parts.end - parts.rest), (const char *[10]){ ssh }, &size);
        check_prompt(prompt, file, size);
}
