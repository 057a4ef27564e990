#pragma once

/* One stack of a PAM service, with its includes followed, and what libpam would make of it. */

#include <stdbool.h>
#include <stddef.h>

#define STACK_MAX 128

/* A positive action is a jump over so many lines. */
enum {
        ACTION_IGNORE = 0,
        ACTION_OK = -1,
        ACTION_DONE = -2,
        ACTION_BAD = -3,
        ACTION_DIE = -4
};

typedef struct StackLine {
        char module[64]; /* Without its folder. Empty for the head of a substack. */
        char file[128];
        char control[160], arguments[384];
        int number;
        int on_success, on_failure;
        int depth;                           /* Of substacks. */
        bool missing;                        /* There is no such module. */
        bool needs_answer;                   /* It has the argument "use_first_pass". */
        bool counts_failure, counts_success; /* It has "authfail" or "authsucc", as pam_faillock may. */
} StackLine;

typedef struct Stack {
        size_t count;
        StackLine lines[STACK_MAX];
} Stack;

bool pam_service_exists(const char *service);

/* The type is "auth", "account" or "session". A service that has none of it gets that of "other". */
void stack_read(const char *service, const char *type, Stack *ret);

const StackLine *stack_find(const Stack *stack, const char *module);

/* Plays a good token through an auth stack. Returns NULL if it gets in, and otherwise the line that stops it.
 */
const StackLine *stack_obstacle(const Stack *stack, const char *own_module);

/* Whether stack_obstacle() takes it that the line lets a good token pass. */
bool stack_line_passes(const Stack *stack, const StackLine *line, const char *own_module);

/* Gives a line's result, named as in pam.conf(5). */
typedef const char *StackResult(const StackLine *line, void *userdata);

/* Plays a stack with those results. Returns NULL if none makes it fail, and otherwise the line to blame. */
const StackLine *stack_play(const Stack *stack, StackResult *result_of, void *userdata);
