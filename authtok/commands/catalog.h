#pragma once

/* The table of commands, by task: finding one, listing them, and guessing which was meant. */

#include "authtok/cli/command.h"

/* Finds the command that the words start with, or returns NULL. The second may be NULL. */
const Command *catalog_find(const char *first, const char *second);

/* Whether the word starts commands of two words, as "user" does. */
bool catalog_is_family(const char *word);

/* Lists the commands of one family, or for NULL all. */
void catalog_print(FILE *out, const char *family);

/* Says that the words name no command, and which is closest. */
Status catalog_refuse(const char *first, const char *second);
