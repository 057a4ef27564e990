#include "tests/fuzz/messages.h"

#include <stdarg.h>

#include "authtok/cli/command.h"
#include "tests/fuzz/fuzz.h"

size_t n_complaints;

/* They are formatted all the same, so that the sanitizers see their arguments. */
void complain(const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        CHECK(vsnprintf(NULL, 0, format, arguments) > 0);
        va_end(arguments);
        n_complaints++;
}

void notice(const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        CHECK(vsnprintf(NULL, 0, format, arguments) > 0);
        va_end(arguments);
}
