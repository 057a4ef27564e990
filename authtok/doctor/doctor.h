#pragma once

/* Each check adds what it finds to a JSON array, and changes nothing. */

#include "authtok/command.h"

typedef enum Severity {
        SEVERITY_OK,
        SEVERITY_SKIPPED,
        SEVERITY_WARNING,
        SEVERITY_FAULT
} Severity;

typedef struct Doctor {
        json_t *findings;
        const char *check;                    /* The one that is running. */
        const char *user, *service, *address; /* NULL: any. */
} Doctor;

void found(Doctor *doctor, Severity severity, const char *format, ...) _printf_(3, 4);

/* Adds the fix to the latest finding. Lines after the first are to be copied as they are. */
void fix(Doctor *doctor, const char *format, ...) _printf_(2, 3);

/* Returns false, and notes that the check was skipped, unless this is root. */
bool need_root(Doctor *doctor);

size_t count_faults(const Doctor *doctor);
void print_findings(const Doctor *doctor);

void check_pam(Doctor *doctor);
void check_sshd(Doctor *doctor);
void check_config(Doctor *doctor);
void check_store(Doctor *doctor);
void check_units(Doctor *doctor);
void check_logind(Doctor *doctor);
void check_polkit(Doctor *doctor);
void check_relay(Doctor *doctor);
void check_account(Doctor *doctor);

/* The options are those of ExplainToken. */
void check_token(Doctor *doctor, const char *token, json_t *options);

bool service_is_locker(const char *service);
