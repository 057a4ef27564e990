#include "authtokd/base/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include "common/util/text.h"

#define FIELDS_MAX 12
#define LINE_SIZE 1536

static bool to_journal;

void log_open(void) {
        char identity[48];
        struct stat st;

        if (fstat(STDERR_FILENO, &st) < 0)
                return;
        snprintf(identity, sizeof identity, "%ju:%ju", (uintmax_t) st.st_dev, (uintmax_t) st.st_ino);
        to_journal = streq(strempty(getenv("JOURNAL_STREAM")), identity);
}

static struct iovec format_field(char line[LINE_SIZE], const char *name, const char *value) {
        size_t used = (size_t) snprintf(line, LINE_SIZE, "%s=", name);

        text_escape(value, line + used, LINE_SIZE - used);
        return (struct iovec){ line, strlen(line) };
}

void log_fields(int priority, const char *message, const LogField *fields, size_t n_fields) {
        char lines[FIELDS_MAX][LINE_SIZE];
        struct iovec parts[FIELDS_MAX];
        int n = 2;

        if (!to_journal) {
                fprintf(stderr, "%s\n", TEXT_ESCAPE(message, lines[0]));
                return;
        }

        parts[0] = format_field(lines[0], "MESSAGE", message);
        parts[1] = format_field(lines[1], "PRIORITY", (char[]){ (char) ('0' + priority), 0 });
        for (size_t i = 0; i < n_fields && n < FIELDS_MAX; i++)
                if (!isempty(fields[i].value)) {
                        parts[n] = format_field(lines[n], fields[i].name, fields[i].value);
                        n++;
                }
        /* Standard error leads to the journal too, and needs no new descriptor. It is also known to be the
         * unit's, which the journal cannot find out about a process that exits right after an error. */
        if ((priority == LOG_ERR && n_fields == 0) || sd_journal_sendv(parts, n) < 0)
                fprintf(stderr, "<%d>%s\n", priority, TEXT_ESCAPE(message, lines[0]));
}

_printf_(2, 0) static void log_arguments(int priority, const char *format, va_list arguments) {
        char message[LINE_SIZE];

        vsnprintf(message, sizeof message, format, arguments);
        log_fields(priority, message, NULL, 0);
}

void log_format(int priority, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        log_arguments(priority, format, arguments);
        va_end(arguments);
}

int log_errno(int error, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        errno = abs(error);
        log_arguments(LOG_ERR, format, arguments);
        va_end(arguments);
        return -abs(error);
}
