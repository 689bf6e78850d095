#define _XOPEN_SOURCE 700

#include "failure.h"
#include "ranks.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

void fail(const char *format, ...) {
    char message[2 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    leave(EXIT_BAD_INPUT, message);
}

void check(int code) {
    if (code == CANTLE_OK)
        return;
    if (code == CANTLE_ERROR_COMM)
        abort_ranks(cantle_last_error());
    leave(code == CANTLE_ERROR_INTERRUPTED ? EXIT_NOT_OPTIMAL
          : code == CANTLE_ERROR_INTERNAL  ? EXIT_INTERNAL
                                           : EXIT_BAD_INPUT,
          cantle_last_error());
}
