#pragma once

/* Cleanup attributes and small helpers for strings, in the manner of systemd. */

#include <dirent.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define _cleanup_(function) __attribute__((cleanup(function)))
#define _printf_(format_index, first) __attribute__((format(printf, format_index, first)))
#define _public_ __attribute__((visibility("default")))

#define ELEMENTSOF(array) (sizeof(array) / sizeof((array)[0]))
#define FOREACH_ELEMENT(element, array)                                                            \
        for (__typeof__ (&(array)[0])(element) = (array); (element) < (array) + ELEMENTSOF(array); \
             (element)++)

/* Gives up ownership: yields the pointer and leaves NULL for the cleanup attribute. */
#define TAKE(pointer)                                   \
        ({                                              \
                __typeof__(pointer) taken_ = (pointer); \
                (pointer) = NULL;                       \
                taken_;                                 \
        })

/* Defines functionp(), which passes a variable's value to function(), for _cleanup_(). */
#define DEFINE_CLEANUP(type, function)                               \
        static inline void function##p(__typeof__(type) *variable) { \
                if (*variable)                                       \
                        function(*variable);                         \
        }

DEFINE_CLEANUP(FILE *, fclose)
DEFINE_CLEANUP(DIR *, closedir)

#define STRINGIFY_(x) #x
#define STRINGIFY(x) STRINGIFY_(x)

static inline bool streq(const char *a, const char *b) {
        return strcmp(a, b) == 0;
}

static inline bool startswith(const char *text, const char *prefix) {
        return strncmp(text, prefix, strlen(prefix)) == 0;
}

static inline bool isempty(const char *text) {
        return !text || !text[0];
}

static inline const char *strempty(const char *text) {
        return text ? text : "";
}

static inline void freep(void *variable) {
        free(*(void **) variable);
}

static inline void closep(const int *fd) {
        if (*fd >= 0)
                close(*fd);
}

/* For a string that holds a secret. */
static inline void wipe_and_freep(char **text) {
        if (*text)
                explicit_bzero(*text, strlen(*text));
        free(*text);
}
