#pragma once

/* Text that came from somebody else. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns the length of the UTF-8 character that text starts with: 0 if there is none, or if D-Bus
 * would not carry it. */
size_t text_decode(const char *text, uint32_t *ret_character);

bool text_is_utf8(const char *text);

/* Whether text is UTF-8 and holds nothing that moves a cursor, ends a line or reorders what follows. */
bool text_is_printable(const char *text);

/* Whether it is one email address, with nothing in it that a mail header or SMTP gives a meaning to. */
bool text_is_address(const char *text);

/* Copies text with each byte of whatever is not printable written as \xNN, and cuts it between characters
 * if it does not fit. Returns the buffer. */
const char *text_escape(const char *text, char *buffer, size_t size);
#define TEXT_ESCAPE(text, array) text_escape(text, array, sizeof(array))

/* Copies all of the text, or returns false and leaves the buffer empty. NULL counts as empty. */
bool text_copy(const char *text, char *buffer, size_t size);
#define TEXT_COPY(text, array) text_copy(text, array, sizeof(array))

/* Reads a number that is written in decimal digits and nothing else. */
bool text_to_number(const char *text, int64_t min, int64_t max, int64_t *ret);
