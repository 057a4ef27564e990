#pragma once

/* CSV, and the tables that psql and mysql print. A header says which column is which. */

#include "authtok/import/reader.h"

typedef struct HeaderPlace {
        size_t line; /* 0: there is no header. */
        char delimiter;
} HeaderPlace;

HeaderPlace table_find_header(const Reader *reader, const char *text);

Status table_parse(Reader *reader, char *text, HeaderPlace place);
