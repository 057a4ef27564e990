#pragma once

/* Logs to the journal, with fields, when that is where standard error leads; else to standard error. */

#include <stddef.h>
#include <syslog.h>

#include "common/util/macros.h"

typedef struct LogField {
        const char *name, *value;
} LogField;

void log_open(void);

/* Escapes what is not printable, so the message and the values may hold a caller's text. Fields that are
 * empty are left out. */
void log_fields(int priority, const char *message, const LogField *fields, size_t n_fields);

void log_format(int priority, const char *format, ...) _printf_(2, 3);
#define log_info(...) log_format(LOG_INFO, __VA_ARGS__)
#define log_warning(...) log_format(LOG_WARNING, __VA_ARGS__)
#define log_error(...) log_format(LOG_ERR, __VA_ARGS__)

/* Logs an error in which %m stands for the given one. Returns it, negative. */
int log_errno(int error, const char *format, ...) _printf_(2, 3);
