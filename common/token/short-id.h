#pragma once

/* The short form of a session ID. IDs begin with the time, so it is their random end that tells them apart.
 */

#include <string.h>

#define SHORT_ID_LENGTH 8

static inline const char *short_id_of(const char *id) {
        size_t length = strlen(id);

        return length > SHORT_ID_LENGTH ? id + length - SHORT_ID_LENGTH : id;
}
