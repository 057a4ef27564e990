#pragma once

/* What the targets share. Each is built twice: with libFuzzer, and with replay.c as a unit test. */

#include "common/util/macros.h"

/* A target defines these two. */
void fuzz_set_up(void);
void fuzz_one(const char *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

_Noreturn void fuzz_fail(const char *file, int line, const char *condition);
#define CHECK(condition) ((condition) ? (void) 0 : fuzz_fail(__FILE__, __LINE__, #condition))
#define CHECK_IF(premise, conclusion) CHECK(!(premise) || (conclusion))

/* An input is followed by NUL, so it is a row of strings. Gives the next, and "" after the last. */
typedef struct Parts {
        const char *rest, *end;
} Parts;

const char *next_part(Parts *parts);

/* Copies the input with $0 to $9 replaced, for what differs from run to run. To be freed. */
char *substitute(const char *data, size_t size, const char *const values[10], size_t *ret_size);

/* A folder that is removed at exit. */
const char *scratch_folder(void);

void write_file(const char *path, const void *data, size_t size);

/* The path of a file that holds these bytes until the next call. */
const char *as_file(const void *data, size_t size);

/* Whether it is a whole packet of the PAM socket, by another route than wire_decode() takes. */
bool packet_is_whole(const char *bytes, size_t size);
