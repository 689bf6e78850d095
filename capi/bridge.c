#include "bridge.h"

#include <string.h>

/* Holds two long paths and a sentence. */
enum { MESSAGE_CAPACITY = 4096 };

/* A goroutine that C called stays on the caller's thread, so Go reaches the right copy. */
static __thread char last_error[MESSAGE_CAPACITY];

const char *cantle_last_error(void) { return last_error; }

void set_last_error(const char *message) {
    size_t length = strlen(message);
    if (length >= sizeof last_error) {
        length = sizeof last_error - 1;
        while (length > 0 && (message[length] & 0xC0) == 0x80) /* inside a UTF-8 character */
            length--;
    }
    memcpy(last_error, message, length);
    last_error[length] = '\0';
}

void call_log(cantle_log_callback callback, uintptr_t context, const char *line) {
    callback((void *)context, line);
}

int call_progress(cantle_progress_callback callback, uintptr_t context, const cantle_iteration *latest) {
    return callback((void *)context, latest);
}
