#pragma once

/* Lines of htpasswd (name:hash, perhaps with a comment) and of shadow(5). */

#include "authtok/import/rows.h"

Status passwords_parse(const char *path, char *text, Rows *ret);
