#pragma once

/* Formats that are not read. Each function gives the format's name and how to get one that is, or NULL. */

#include <stddef.h>

const char *foreign_bytes(const char *bytes, size_t size);

/* Takes the line of what looks like a table's header, or 0: INSERT INTO u (id, email, hash) looks like one.
 */
const char *foreign_text(const char *text, size_t header_line);
