#include "authtok/cli/command.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>

#include "authtok/cli/moment.h"
#include "authtok/cli/spelling.h"
#include "authtok/cli/terminal.h"
#include "common/util/duration.h"
#include "common/util/text.h"

#define FLAGS_MAX 24

/* Above every character, which getopt_long() returns for a short option. */
enum {
        OPTION_JSON = 256,
        OPTION_FIRST_FLAG
};

_printf_(3, 0) static void print_line(FILE *stream, const char *prefix, const char *format,
                                      va_list arguments) {
        char line[2048], escaped[4 * sizeof line];

        vsnprintf(line, sizeof line, format, arguments);
        fflush(stdout);
        TEXT_ESCAPE(line, escaped);
        fputs(prefix, stream);
        if (escaped[0] == ' ')
                fprintf(stream, "%s\n", escaped);
        else
                print_wrapped(stream, escaped, width_of(prefix), width_of(prefix));
}

void complain(const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        print_line(stderr, "authtok: ", format, arguments);
        va_end(arguments);
}

void notice(const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        print_line(stderr, "", format, arguments);
        va_end(arguments);
}

void say(const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        print_line(stdout, "", format, arguments);
        va_end(arguments);
}

bool invocation_take_flag(Invocation *invocation, const char *key) {
        return json_object_del(invocation->options, key) == 0;
}

const char *invocation_argument(const Invocation *invocation, int index) {
        return index < invocation->n_arguments ? invocation->arguments[index] : NULL;
}

void command_print_help(const Command *command) {
        printf("Usage: authtok %s%s%s%s\n%s.\n\n", command->name, isempty(command->arguments) ? "" : " ",
               command->arguments, command->wraps ? "" : " [OPTION]...", command->summary);

        for (const Flag *flag = command->flags; flag && flag->name; flag++) {
                char left[64];

                snprintf(left, sizeof left, "--%s %s", flag->name, strempty(flag->value_name));
                printf("  %-20s %s\n", left, flag->help);
        }
        if (command->pages)
                printf("  %-20s %s\n", "--no-pager", "Do not show long output in a pager");
        printf("  %-20s %s\n  %-20s %s\n", "--json", "Print JSON", "--help", "Print this");
}

static Status parse_value(const Flag *flag, const char *text, json_t **ret) {
        int64_t number;
        time_t moment;

        switch (flag->type) {
        case FLAG_TRUE:
        case FLAG_FALSE:
                *ret = json_boolean(flag->type == FLAG_TRUE);
                break;
        case FLAG_EMPTY:
                *ret = json_string("");
                break;
        case FLAG_COUNT:
                if (!text_to_number(text, 1, INT32_MAX, &number))
                        return fail(STATUS_USAGE, "--%s: \"%s\" is not a whole number from 1 to %d",
                                    flag->name, text, INT32_MAX);
                *ret = json_integer(number);
                break;
        case FLAG_DURATION:
                if (!duration_parse(text, &number) || number == 0)
                        return fail(
                                STATUS_USAGE,
                                "--%s: \"%s\" is not a duration from 1s to 100y, such as " DURATION_EXAMPLES,
                                flag->name, text);
                *ret = json_integer((number + SECOND - 1) / SECOND);
                break;
        case FLAG_MOMENT:
                if (!moment_parse(text, time(NULL), &moment))
                        return fail(STATUS_USAGE, "--%s: \"%s\" is not a time, such as " MOMENT_EXAMPLES,
                                    flag->name, text);
                *ret = json_integer(moment);
                break;
        default:
                if (!text_is_utf8(text))
                        return fail(STATUS_USAGE, "--%s: the text is not UTF-8", flag->name);
                *ret = json_string(text);
        }
        return STATUS_DONE;
}

static Status apply_flag(const Flag *flag, const char *text, json_t *options) {
        json_t *value = NULL, *earlier = json_object_get(options, flag->key);
        int r;

        if (earlier && flag->type != FLAG_LIST)
                return fail(STATUS_USAGE, "--%s is given twice, or with its opposite", flag->name);
        TRY(parse_value(flag, text, &value));

        if (flag->type == FLAG_LIST && earlier)
                r = json_array_append_new(earlier, value);
        else
                r = json_object_set_new(options, flag->key,
                                        flag->type == FLAG_LIST ? json_pack("[o]", value) : value);
        return r < 0 ? fail(STATUS_REFUSED, "out of memory") : STATUS_DONE;
}

/* NULL if none is close. */
static const char *closest_flag(const Command *command, const char *given) {
        static const char *const shared[] = { "help", "json", "no-pager" };
        const char *name = given + strspn(given, "-");
        char typed[64];
        Suggestion suggestion = { typed };

        snprintf(typed, sizeof typed, "%.*s", (int) strcspn(name, "="), name);
        for (const Flag *flag = command->flags; flag && flag->name; flag++)
                suggestion_consider(&suggestion, flag->name, flag->name);
        FOREACH_ELEMENT(flag, shared)
                suggestion_consider(&suggestion, *flag, *flag);
        return suggestion.best;
}

static bool has_flag(const Command *command, const char *name) {
        for (const Flag *flag = command->flags; flag && flag->name; flag++)
                if (streq(flag->name, name))
                        return true;
        return false;
}

static Status refuse_option(const Command *command, int option, const char *given) {
        /* What follows an equals sign may be a secret. */
        int length = (int) strcspn(given, "=");

        if (option == ':')
                return fail(STATUS_USAGE, "%s needs a value", given);
        if (optopt >= OPTION_JSON)
                return fail(STATUS_USAGE, "%.*s takes no value", length, given);
        if (optopt != 0 && !command->wraps)
                return fail(STATUS_USAGE, "unknown option -%c: see \"authtok %s --help\"", optopt,
                            command->name);

        const char *meant = closest_flag(command, given);
        if (meant)
                return fail(STATUS_USAGE, "unknown option %.*s: did you mean --%s?", length, given, meant);
        return fail(STATUS_USAGE, "unknown option %.*s: see \"authtok %s --help\"", length, given,
                    command->name);
}

static Status check_arguments(const Command *command, const Invocation *invocation) {
        if (invocation->n_arguments < command->min_arguments)
                return fail(STATUS_USAGE, "\"%s\" needs %s: see \"authtok %s --help\"", command->name,
                            command->arguments, command->name);
        /* What is too much is not echoed: it may be a secret. */
        if (invocation->n_arguments > command->max_arguments && has_flag(command, "user"))
                return fail(STATUS_USAGE,
                            "too many arguments: to name a user, write \"authtok %s --user NAME\"",
                            command->name);
        if (invocation->n_arguments > command->max_arguments)
                return fail(STATUS_USAGE,
                            "too many arguments (secrets go on standard input): see \"authtok %s --help\"",
                            command->name);

        for (int i = 0; i < invocation->n_arguments; i++)
                if (isempty(invocation->arguments[i]) || !text_is_utf8(invocation->arguments[i]))
                        return fail(STATUS_USAGE, "an argument is empty, or is not UTF-8");
        return STATUS_DONE;
}

/* Its own options come first. After one of them no command is run, so --json may also come last. */
static Status run_wrapper(const Command *command, int argc, char **argv, bool json) {
        json_auto_t *options = json_object();
        Invocation invocation = { options, argv + 1, argc - 1, .json = json };

        while (invocation.n_arguments > 0 && startswith(*invocation.arguments, "--") &&
               (*invocation.arguments)[2]) {
                const char *name = *invocation.arguments++ + 2;
                const Flag *flag = command->flags;

                invocation.n_arguments--;
                while (flag->name && !streq(flag->name, name))
                        flag++;
                if (streq(name, "help")) {
                        command_print_help(command);
                        return STATUS_DONE;
                }
                if (streq(name, "json"))
                        invocation.json = true;
                else if (flag->name)
                        TRY(apply_flag(flag, NULL, options));
                else if (!streq(name, "no-pager"))
                        return refuse_option(command, '?', name - 2);
        }

        if (json_object_size(options) > 0 && streq(argv[argc - 1], "--json") && invocation.n_arguments > 0) {
                invocation.json = true;
                invocation.arguments[--invocation.n_arguments] = NULL;
        }
        if (invocation.n_arguments < command->min_arguments)
                return check_arguments(command, &invocation);
        return command->run(&invocation);
}

static Status run_plain(const Command *command, int argc, char **argv, bool json) {
        struct option table[FLAGS_MAX + 3] = { { "help", no_argument, NULL, 'h' },
                                               { "json", no_argument, NULL, OPTION_JSON } };
        json_auto_t *options = json_object();
        Invocation invocation = { .options = options, .json = json };

        for (int i = 0; command->flags && command->flags[i].name && i < FLAGS_MAX; i++)
                table[i + 2] =
                        (struct option){ command->flags[i].name,
                                         command->flags[i].value_name ? required_argument : no_argument, NULL,
                                         OPTION_FIRST_FLAG + i };

        for (int option; (option = getopt_long(argc, argv, ":h", table, NULL)) >= 0;) {
                if (option == 'h') {
                        command_print_help(command);
                        return STATUS_DONE;
                }
                if (option == OPTION_JSON)
                        invocation.json = true;
                else if (option >= OPTION_FIRST_FLAG && command->flags)
                        TRY(apply_flag(&command->flags[option - OPTION_FIRST_FLAG], optarg, options));
                /* main() acts on it. In the table, it would make abbreviations such as --no ambiguous. */
                else if (optopt != 0 || !streq(argv[optind - 1], "--no-pager"))
                        return refuse_option(command, option, argv[optind - 1]);
        }

        invocation.arguments = argv + optind;
        invocation.n_arguments = argc - optind;
        TRY(check_arguments(command, &invocation));
        return command->run(&invocation);
}

Status command_run(const Command *command, int argc, char **argv, bool json) {
        return (command->wraps ? run_wrapper : run_plain)(command, argc, argv, json);
}
