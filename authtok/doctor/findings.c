#include <stdarg.h>

#include "authtok/cli/output.h"
#include "authtok/cli/terminal.h"
#include "authtok/doctor/doctor.h"
#include "common/util/text.h"

#define TEXT_MAX 2048
#define MESSAGE_COLUMN 17
#define FIX_COLUMN 22
#define FIX_TITLE "Fix: "

/* A member of a finding that is only for laying it out. */
#define IS_COMMAND "is_command"

static const struct {
        const char *name;
        Colour colour;
} severities[] = {
        [SEVERITY_OK] = { "ok", COLOUR_GOOD },
        [SEVERITY_SKIPPED] = { "skipped", COLOUR_NONE },
        [SEVERITY_WARNING] = { "warning", COLOUR_WARNING },
        [SEVERITY_FAULT] = { "fault", COLOUR_BAD },
};

void found(Doctor *doctor, Severity severity, const char *format, ...) {
        char text[TEXT_MAX], escaped[TEXT_MAX];
        va_list arguments;

        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        json_array_append_new(doctor->findings,
                              json_pack("{ss ss ss}", "check", doctor->check, "result",
                                        severities[severity].name, "message", TEXT_ESCAPE(text, escaped)));
}

void fix(Doctor *doctor, const char *format, ...) {
        char text[TEXT_MAX];
        va_list arguments;

        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        json_object_set_new(json_array_get(doctor->findings, json_array_size(doctor->findings) - 1), "fix",
                            json_string(text));
}

void mark_fix_as_command(Doctor *doctor) {
        json_object_set_new(json_array_get(doctor->findings, json_array_size(doctor->findings) - 1),
                            IS_COMMAND, json_true());
}

bool need_root(Doctor *doctor) {
        if (geteuid() != 0)
                found(doctor, SEVERITY_SKIPPED, "only root can check this");
        return geteuid() == 0;
}

size_t count_faults(const Doctor *doctor) {
        size_t i, count = 0;
        json_t *finding;

        json_array_foreach(doctor->findings, i, finding)
                count += streq(json_text(finding, "result"), severities[SEVERITY_FAULT].name);
        return count;
}

/* It gives up its indent before it runs over the edge. */
static void print_whole(const char *line) {
        int columns = terminal_columns(stdout), spare = columns - width_of(line);

        printf("%*s%s\n", columns == 0 || spare >= FIX_COLUMN ? FIX_COLUMN : spare > 0 ? spare : 0, "", line);
}

/* A command in it is either all of it, or what follows "run: ". If the line does not fit, that gets its own.
 */
static void print_first_line(char *line, bool is_command) {
        int columns = terminal_columns(stdout);
        bool fits = columns == 0 || FIX_COLUMN + width_of(line) <= columns;
        char *run = strstr(line, "run: ");

        printf("%*s", FIX_COLUMN, FIX_TITLE);
        if (!fits && is_command) {
                puts("run:");
                print_whole(line);
        } else if (!fits && run) {
                run[strlen("run:")] = 0;
                print_wrapped(stdout, line, FIX_COLUMN, FIX_COLUMN);
                print_whole(run + strlen("run: "));
        } else
                print_wrapped(stdout, line, FIX_COLUMN, FIX_COLUMN);
}

static void print_fix(const char *text, bool is_command) {
        char lines[TEXT_MAX], escaped[TEXT_MAX], *rest = lines;

        if (isempty(text) || !TEXT_COPY(text, lines))
                return;

        TEXT_ESCAPE(strsep(&rest, "\n"), escaped);
        print_first_line(escaped, is_command);
        for (const char *line; !isempty(line = strsep(&rest, "\n"));)
                print_whole(TEXT_ESCAPE(line, escaped));
}

Status print_findings(const Doctor *doctor, bool json) {
        json_t *finding;
        size_t i;

        if (json) {
                json_array_foreach(doctor->findings, i, finding)
                        json_object_del(finding, IS_COMMAND);
                return output_json(doctor->findings);
        }

        json_array_foreach(doctor->findings, i, finding) {
                FOREACH_ELEMENT(severity, severities)
                        if (streq(severity->name, json_text(finding, "result")))
                                printf("%s%-8s%s ", colour(severity->colour), severity->name,
                                       colour(COLOUR_NONE));
                printf("%-7s ", json_text(finding, "check"));
                print_wrapped(stdout, json_text(finding, "message"), MESSAGE_COLUMN, MESSAGE_COLUMN);
                print_fix(json_text(finding, "fix"), json_object_get(finding, IS_COMMAND));
        }
        return STATUS_DONE;
}
