#pragma once

/* A command is a row of data and a function. Its flags are parsed into a JSON object, most often the very
 * options of its bus call. */

#include "common/util/json.h"

typedef enum Status {
        STATUS_DONE = 0,
        STATUS_REFUSED = 1,
        STATUS_USAGE = 2,
        STATUS_UNAVAILABLE = 3,
} Status;

/* Returns from the calling function unless the step succeeds. */
#define TRY(step)                           \
        do {                                \
                Status status_ = (step);    \
                if (status_ != STATUS_DONE) \
                        return status_;     \
        } while (false)

typedef enum FlagType {
        FLAG_TRUE,
        FLAG_FALSE,
        FLAG_EMPTY, /* Takes no value, and gives an empty text. */
        FLAG_TEXT,
        FLAG_LIST,     /* May be repeated. */
        FLAG_COUNT,    /* 1 or more. */
        FLAG_DURATION, /* Becomes seconds. */
        FLAG_MOMENT,   /* Becomes Unix seconds. */
} FlagType;

typedef struct Flag {
        const char *name, *value_name;
        FlagType type;
        const char *key;
        const char *help;
} Flag;

typedef struct Invocation {
        json_t *options;
        char **arguments;
        int n_arguments;
        bool json;
} Invocation;

typedef struct Command {
        const char *name; /* One word or two. */
        const char *arguments, *summary;
        int min_arguments, max_arguments;
        Status (*run)(Invocation *invocation);
        const Flag *flags; /* Ends with one that has no name. May be NULL. */
        bool wraps;        /* All but its own long options are another program's, and become its arguments. */
        bool pages;        /* It may show its output in a pager. */
} Command;

#define FLAGS(...) ((const Flag[]){ __VA_ARGS__, {} })

/* Parses what follows the command's name, which is argv[0], and runs it. */
Status command_run(const Command *command, int argc, char **argv, bool json);

void command_print_help(const Command *command);

/* Removes a flag that is not for the daemon, and says whether it was given. */
bool invocation_take_flag(Invocation *invocation, const char *key);

/* The argument, or NULL. */
const char *invocation_argument(const Invocation *invocation, int index);

void complain(const char *format, ...) _printf_(1, 2);

/* Prints the message on standard error, and gives the status. A macro, so that the analyzer sees which. */
#define fail(status, ...)              \
        ({                             \
                complain(__VA_ARGS__); \
                (Status)(status);      \
        })

/* These print a line, on standard error and on standard output. On a terminal it wraps between words, unless
 * it is indented: such a line is there to be copied. */
void notice(const char *format, ...) _printf_(1, 2);
void say(const char *format, ...) _printf_(1, 2);
