#pragma once

/* JSON: objects one after another (JSON Lines), an array of them, or an object with such an array in it. */

#include "authtok/import/reader.h"

bool objects_recognize(const char *text);

Status objects_parse(Reader *reader, const char *text);
