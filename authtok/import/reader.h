#pragma once

/* What the readers of all formats share while they go through one file. */

#include "authtok/import/titles.h"

typedef struct Reader {
        const char *path;
        TitleOptions options;
        time_t now;
        Rows *rows;
        json_t *meanings;            /* By title, for those met so far. */
        json_t *left_out, *remarked; /* What notices have said, as keys. */
        size_t n_with_open_mark;     /* Users in JSON. */
} Reader;

void reader_clear(Reader *reader);

/* As title_meaning(), which is too slow to be asked again for each user. */
Meaning reader_meaning(Reader *reader, const char *title);

/* Says "the column TITLE" and the remark, once for a file. */
void reader_remark(Reader *reader, size_t line, const char *title, const char *remark);

/* Says that the column is left out, if it is. */
void reader_point_out(Reader *reader, size_t line, const char *title, Meaning meaning);

Status reader_refuse_clash(const Reader *reader, size_t line, const char *title, const char *other);
