#include <stdarg.h>

#include "authtok/cli/output.h"
#include "authtok/doctor/doctor.h"
#include "common/util/text.h"

#define TEXT_MAX 2048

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

static void print_fix(const char *text) {
        char lines[TEXT_MAX], escaped[TEXT_MAX], *rest = lines;

        TEXT_COPY(text, lines);
        for (const char *line, *title = "Fix: "; !isempty(line = strsep(&rest, "\n")); title = "")
                printf("%17s%-5s%s\n", "", title, TEXT_ESCAPE(line, escaped));
}

void print_findings(const Doctor *doctor) {
        json_t *finding;
        size_t i;

        json_array_foreach(doctor->findings, i, finding) {
                FOREACH_ELEMENT(severity, severities)
                        if (streq(severity->name, json_text(finding, "result")))
                                printf("%s%-8s%s ", colour(severity->colour), severity->name,
                                       colour(COLOUR_NONE));
                printf("%-7s %s\n", json_text(finding, "check"), json_text(finding, "message"));
                print_fix(json_text(finding, "fix"));
        }
}
