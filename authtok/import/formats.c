#include "authtok/import/formats.h"

#include "authtok/import/foreign.h"
#include "authtok/import/objects.h"
#include "authtok/import/passwords.h"
#include "authtok/import/table.h"

static Status parse(Reader *reader, char *text) {
        if (objects_recognize(text))
                return objects_parse(reader, text);

        HeaderPlace header = table_find_header(reader, text);
        const char *format = foreign_text(text, header.line);
        if (format)
                return fail(STATUS_REFUSED, "%s is %s", reader->path, format);
        return header.line > 0 ? table_parse(reader, text, header)
                               : passwords_parse(reader->path, text, reader->rows);
}

Status rows_parse(const char *path, char *text, const TitleOptions *options, Rows *ret) {
        _cleanup_(reader_clear) Reader reader = { path,          *options,      time(NULL),   ret,
                                                  json_object(), json_object(), json_object() };

        if (!reader.meanings || !reader.left_out || !reader.remarked)
                return fail(STATUS_REFUSED, "out of memory");
        TRY(parse(&reader, text));
        TRY(title_options_check_used(options, path, reader.meanings));
        return ret->count > 0 ? STATUS_DONE : fail(STATUS_REFUSED, "%s holds no user to import", path);
}
