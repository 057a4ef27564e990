#pragma once

/* What is known of the terminal behind standard output or standard error, and text that is fitted to it. */

#include "common/util/macros.h"

/* These go on describing the terminal while a stream is diverted. A size is 0 if it is not known, or if the
 * stream leads to no terminal: nothing is then fitted. */
bool terminal_is_behind(FILE *stream);
int terminal_columns(FILE *stream);
int terminal_rows(FILE *stream);

/* A dumb terminal does neither, and NO_COLOR turns the second off. */
bool terminal_can_draw(FILE *stream);
bool terminal_takes_colour(FILE *stream);

/* Sends the stream to a descriptor, until it is restored. */
bool terminal_divert(FILE *stream, int fd);
void terminal_restore(FILE *stream);

/* How many columns the first so many bytes take. */
int width_of_part(const char *text, size_t length);
int width_of(const char *text);

/* Prints the rest of a line that has reached the column given, and ends it. On a terminal it breaks between
 * words, and starts further lines at the indent. A quoted command is kept on one line if it fits there. */
void print_wrapped(FILE *stream, const char *text, int column, int indent);
