#include "common/host/pam-stack.h"

#include <limits.h>
#include <strings.h>

#include "build-config.h"
#include "common/util/macros.h"
#include "common/util/text.h"
#include "common/util/words.h"

#define BLANKS " \t\r\n"
/* In all, since a file may include itself, and more than once. */
#define FILES_MAX 64

/* Whatever takes the answer for a password refuses a token. */
#define REFUSING_MODULES "pam_deny.so pam_unix.so pam_sss.so pam_ldap.so pam_krb5.so pam_winbind.so"
/* These take no part in the verdict of an auth stack, as a rule. */
#define SILENT_MODULES "pam_env.so pam_faildelay.so pam_group.so pam_nologin.so"

typedef struct Reader {
        Stack *stack;
        const char *type;
        int *n_files, depth;
} Reader;

static void read_file(Reader reader, const char *name);

static bool find_file(const char *name, char ret[PATH_MAX]) {
        static const char *const folders[] = { "/etc/pam.d/", "/usr/lib/pam.d/" };

        FOREACH_ELEMENT(folder, folders) {
                snprintf(ret, PATH_MAX, "%s%s", name[0] == '/' ? "" : *folder, name);
                if (access(ret, F_OK) == 0)
                        return true;
        }
        return false;
}

bool pam_service_exists(const char *service) {
        char path[PATH_MAX];

        return find_file(service, path);
}

/* A word, or all that is between square brackets. */
static char *next_word(char **rest) {
        char *word = *rest + strspn(*rest, BLANKS);
        bool bracketed = *word == '[';

        word += bracketed;
        *rest = word + strcspn(word, bracketed ? "]" : BLANKS);
        if (**rest)
                *(*rest)++ = 0;
        return word;
}

static int parse_action(const char *text) {
        static const char *const names[] = { [-ACTION_IGNORE] = "ignore",
                                             [-ACTION_OK] = "ok",
                                             [-ACTION_DONE] = "done",
                                             [-ACTION_BAD] = "bad",
                                             [-ACTION_DIE] = "die" };
        int64_t jump;

        for (int i = 0; i < (int) ELEMENTSOF(names); i++)
                if (strcasecmp(text, names[i]) == 0)
                        return -i;
        return text_to_number(text, 0, STACK_MAX, &jump) ? (int) jump : ACTION_BAD;
}

/* The action for one result, as pam.conf(5) defines the keywords and the brackets. */
static int action_for(const char *control, const char *result) {
        static const char *const keywords[][2] = {
                { "required", "success=ok new_authtok_reqd=ok ignore=ignore default=bad" },
                { "requisite", "success=ok new_authtok_reqd=ok ignore=ignore default=die" },
                { "sufficient", "success=done new_authtok_reqd=done default=ignore" },
                { "optional", "success=ok new_authtok_reqd=ok default=ignore" },
        };
        int action = ACTION_BAD;

        FOREACH_ELEMENT(keyword, keywords)
                if (strcasecmp(control, (*keyword)[0]) == 0)
                        control = (*keyword)[1];
        FOREACH_WORD(pair, control) {
                if (startswith(pair.text, result) && pair.text[strlen(result)] == '=')
                        return parse_action(pair.text + strlen(result) + 1);
                if (startswith(pair.text, "default="))
                        action = parse_action(pair.text + strlen("default="));
        }
        return action;
}

static bool exists_in(const char *folder, const char *module) {
        char path[PATH_MAX];

        snprintf(path, sizeof path, "%s/%s", module[0] == '/' ? "" : folder, module);
        return access(path, F_OK) == 0;
}

/* The build may have put ours in another folder than libpam's own. */
static bool module_exists(const char *module) {
        static const char *const folders[] = { PAM_DIR, LIBPAM_MODULE_DIR };

        FOREACH_ELEMENT(folder, folders)
                if (exists_in(*folder, module))
                        return true;
        return false;
}

static void read_line(Reader reader, char *text, const char *path, int number) {
        const char *type = next_word(&text), *control = next_word(&text), *module = next_word(&text);

        if (streq(type, "@include"))
                read_file(reader, control);
        if (strcasecmp(type + (type[0] == '-'), reader.type) != 0 || reader.stack->count == STACK_MAX)
                return;
        if (strcasecmp(control, "include") == 0) {
                read_file(reader, module);
                return;
        }

        StackLine *line = &reader.stack->lines[reader.stack->count++];
        *line = (StackLine){ .number = number, .depth = reader.depth };
        TEXT_COPY(path, line->file);
        if (strcasecmp(control, "substack") == 0) {
                reader.depth++;
                read_file(reader, module);
                return;
        }
        TEXT_COPY(basename(module), line->module);
        snprintf(line->control, sizeof line->control, "%s", control);
        snprintf(line->arguments, sizeof line->arguments, "%s", text);
        line->on_success = action_for(control, "success");
        line->missing = !module_exists(module);
        line->on_failure = action_for(control, line->missing ? "module_unknown" : "auth_err");
        line->needs_answer = strstr(text, "use_first_pass");
        line->counts_success = strstr(text, "authsucc");
        line->counts_failure = strstr(text, "authfail");
}

/* A line that ends in a backslash goes on in the next. */
static void read_file(Reader reader, const char *name) {
        char path[PATH_MAX], text[4096];
        size_t used = 0;

        _cleanup_(fclosep) FILE *file =
                ++*reader.n_files <= FILES_MAX && find_file(name, path) ? fopen(path, "re") : NULL;
        for (int number = 1; file && fgets(text + used, (int) (sizeof text - used), file); number++) {
                used = strcspn(text, "#\r\n");
                text[used] = 0;
                if (used > 0 && used < sizeof text - 2 && text[used - 1] == '\\')
                        text[used - 1] = ' ';
                else {
                        read_line(reader, text, path, number);
                        used = 0;
                }
        }
}

void stack_read(const char *service, const char *type, Stack *ret) {
        ret->count = 0;
        read_file((Reader){ ret, type, &(int){ 0 } }, service);
        if (ret->count == 0)
                read_file((Reader){ ret, type, &(int){ 0 } }, "other");
}

const StackLine *stack_find(const Stack *stack, const char *module) {
        for (const StackLine *line = stack->lines; line < stack->lines + stack->count; line++)
                if (streq(line->module, module))
                        return line;
        return NULL;
}

/* A module that we do not know is taken to pass if it is a condition, and to fail if it is another way in. */
bool stack_line_passes(const Stack *stack, const StackLine *line, const char *own_module) {
        if (line->missing || line->counts_failure || words_contain(REFUSING_MODULES, line->module))
                return false;
        if (streq(line->module, own_module))
                return !line->needs_answer || line != stack->lines;
        return line->counts_success || line->on_success == ACTION_OK || line->on_failure <= ACTION_BAD;
}

/* Moves past so many lines of the same stack, in which a substack is one. */
static const StackLine *skip(const Stack *stack, const StackLine *line, int count) {
        int depth = line->depth;

        while (line + 1 < stack->lines + stack->count && line[1].depth >= depth &&
               (line[1].depth > depth || count-- > 0))
                line++;
        return line;
}

const StackLine *stack_obstacle(const Stack *stack, const char *own_module) {
        const StackLine *own = stack_find(stack, own_module), *last = own;
        bool reached = false, admitted = false;

        for (const StackLine *line = stack->lines; line < stack->lines + stack->count; line++) {
                if (isempty(line->module) || words_contain(SILENT_MODULES, line->module))
                        continue;

                bool success = stack_line_passes(stack, line, own_module);
                int action = success ? line->on_success : line->on_failure;
                /* libpam also refuses a jump past the end. */
                if (action <= ACTION_BAD || (action < 0 && !success) || (line == own && !success) ||
                    (action > 0 && skip(stack, line, action) == skip(stack, line, action - 1)))
                        return line;

                last = reached || line == own || action <= 0 ? last : line;
                reached |= line == own;
                admitted |= action < 0;
                line = skip(stack, line, action == ACTION_DONE ? STACK_MAX : action > 0 ? action : 0);
        }
        return reached && admitted ? NULL : last;
}

const StackLine *stack_play(const Stack *stack, StackResult *result_of, void *userdata) {
        const StackLine *suspect = NULL;

        for (const StackLine *line = stack->lines; line < stack->lines + stack->count; line++) {
                if (isempty(line->module))
                        continue;

                const char *result = line->missing ? "module_unknown" : result_of(line, userdata);
                bool failed = !streq(result, "success") && !streq(result, "ignore");
                int action = action_for(line->control, result);

                /* pam_deny only passes on the failure of a line that would have jumped over it. */
                if (failed && !(suspect && streq(line->module, "pam_deny.so")))
                        suspect = line;
                if (action <= ACTION_BAD || (action < 0 && failed))
                        return failed ? suspect : line;
                line = skip(stack, line, action == ACTION_DONE ? STACK_MAX : action > 0 ? action : 0);
        }
        return NULL;
}
