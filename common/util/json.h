#pragma once

/* Helpers around jansson. */

#include <jansson.h>

#include "common/util/macros.h"

/* Makes jansson wipe what it frees: tokens, passwords and keys pass through it. Call it first. */
void json_use_wiping_allocator(void);

/* Frees what json_dumps() returned. */
void json_text_free(char *text);
DEFINE_CLEANUP(char *, json_text_free)

/* These give "" and 0 for a member that is missing or of another type. */
const char *json_text(const json_t *object, const char *key);
int64_t json_number(const json_t *object, const char *key);

/* Turns a set of words into an array of strings. */
json_t *json_from_words(const char *set);

/* Turns lines of "keyword value", as ssh -G and sshd -T print them, into an object. It cuts the text up.
 * Keywords become lower case, and the values of one that is repeated are joined by spaces. */
json_t *json_from_settings(char *text);

/* Reads a file to its end, or returns NULL. json_loadfd() would take one byte at a time. */
json_t *json_load_whole(int fd);
