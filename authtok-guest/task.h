#pragma once

/* A task is the work on one guest, done in named steps. Every step can be run again after a crash. */

#include "common/config/guest-config.h"
#include "common/host/subprocess.h"

#define DETAIL_SIZE 400

typedef struct Task {
        int peer;     /* The daemon's connection, or -1. */
        bool booting; /* Nobody has logged in yet. */
        Guest guest;

        /* What an open asks for. */
        GuestConfig config;
        char groups[GUEST_GROUPS_SIZE];
        int64_t until;
        bool keep_home, fresh;

        const char *operation; /* That the steps belong to: "open", "close" or "remove". */
        json_t *steps;
        char detail[DETAIL_SIZE];     /* What the running step did, or why it failed. */
        char error[DETAIL_SIZE + 64]; /* The first failure. */
        bool refused;
        const char *home; /* See guest-wire.h. */
} Task;

/* A step that finds nothing to do leaves no detail, and is not recorded. */
typedef bool Step(Task *task);

bool task_step(Task *task, const char *name, Step *step);

/* Both set the detail. Macros, so that the analyzer sees what they give. */
#define did(task, ...) (snprintf((task)->detail, sizeof(task)->detail, __VA_ARGS__), true)
#define failed(task, ...) (snprintf((task)->detail, sizeof(task)->detail, __VA_ARGS__), false)

/* For a request that is at fault, outside any step. */
#define refuse(task, ...) \
        ((task)->refused = true, snprintf((task)->error, sizeof(task)->error, __VA_ARGS__), false)

/* Runs a tool. If that fails, what it printed becomes the detail. */
bool task_run(Task *task, int seconds_max, const char *const *argv);

/* Takes up the steps that an earlier task left unreported, or forgets them all once they are reported. */
void task_load_steps(Task *task);
void task_forget_steps(const Task *task);

typedef struct Text {
        char text[ARCHIVE_PATH_SIZE];
} Text;

Text text_of(const char *format, ...) _printf_(1, 2);
#define TEXT_OF(...) (text_of(__VA_ARGS__).text)

/* Whether anything is there. It does not follow a link. */
bool path_exists(const char *path);
