#pragma once

/* Each check adds what it finds to a JSON array, and changes nothing. */

#include <sys/types.h>

#include "authtok/cli/command.h"
#include "common/host/aging.h"
#include "common/util/bounds.h"
#include "common/util/words.h"

/* A directory that hangs makes other programs hang. */
#define PATIENCE .seconds_max = 10

typedef enum Severity {
        SEVERITY_OK,
        SEVERITY_SKIPPED,
        SEVERITY_WARNING,
        SEVERITY_FAULT
} Severity;

typedef struct UnixAccount {
        bool exists;
        char name[USER_NAME_MAX + 1], shell[256], home[256];
        uid_t uid;
        long expiry_day;
        PasswordAge age;
        char groups[8192]; /* Each name ends in a newline. */
} UnixAccount;

typedef struct Doctor {
        json_t *findings;
        const char *check;                    /* The one that is running. */
        const char *user, *service, *address; /* NULL: any. */
        bool locker;

        /* What earlier checks have learnt for later ones. */
        bool directory_hangs, daemon_answers;
        UnixAccount account;             /* The user's. */
        json_t *sshd;                    /* Its settings. NULL if they are not known. */
        char sshd_service[WORD_MAX + 1]; /* Its PAMServiceName. */
        json_t *config;                  /* NULL if it is bad. */
        char caller[USER_NAME_MAX + 1];  /* The account that runs the service. Empty for root. */
} Doctor;

static inline bool asks_about_sshd(const Doctor *doctor) {
        return doctor->service && streq(doctor->service, doctor->sshd_service);
}

void found(Doctor *doctor, Severity severity, const char *format, ...) _printf_(3, 4);

/* Adds the fix to the latest finding. Lines after the first are to be copied as they are. */
void fix(Doctor *doctor, const char *format, ...) _printf_(2, 3);

/* For a fix that is a command and nothing else. */
#define fix_by_command(doctor, ...) (fix(doctor, __VA_ARGS__), mark_fix_as_command(doctor))
void mark_fix_as_command(Doctor *doctor);

/* Returns false, and notes that the check was skipped, unless this is root. */
bool need_root(Doctor *doctor);

size_t count_faults(const Doctor *doctor);
Status print_findings(const Doctor *doctor, bool json);

void check_directory(Doctor *doctor);
void check_sshd(Doctor *doctor);
void check_pam(Doctor *doctor);
void check_config(Doctor *doctor);
void check_store(Doctor *doctor);
void check_units(Doctor *doctor);
void check_logind(Doctor *doctor);
void check_polkit(Doctor *doctor);
void check_closer(Doctor *doctor);
void check_relay(Doctor *doctor);
void check_caller(Doctor *doctor);
void check_account(Doctor *doctor);
void check_guests(Doctor *doctor);

/* The options are those of ExplainToken. */
void check_token(Doctor *doctor, const char *token, json_t *asked);

/* The part of check_sshd() that is about one user. */
void check_sshd_access(Doctor *doctor);
#define SSHD_WHERE "in /etc/ssh/sshd_config or sshd_config.d, where the first value wins, and reload sshd"

#define DIRECTORY_FIX \
        "check the directory. The tokens work again once \"getent passwd NAME\" finds the account. See DIRECTORIES in authtokd(8)"

/* Returns false if the directory does not answer in time. */
bool unix_account_read(const char *name, UnixAccount *ret);

typedef struct Property {
        char text[64];
} Property;

Property unit_property(const char *unit, const char *name);

/* These say what is wrong with the unit, and so what follows from that. */
bool check_unit_loaded(Doctor *doctor, const char *unit, const char *package, const char *so);
bool check_unit_starts(Doctor *doctor, const char *unit, const char *so);
