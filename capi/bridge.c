#include "bridge.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* Each thread's message is on the heap, behind a key. Go puts the library's thread-local
 * variables into the loader's small static block, where a buffer would make dlopen fail. */
static pthread_key_t message_key;
static int have_key;

__attribute__((constructor)) static void create_key(void) {
    have_key = pthread_key_create(&message_key, free) == 0;
}

const char *cantle_last_error(void) {
    const char *message = have_key ? pthread_getspecific(message_key) : NULL;
    return message ? message : "";
}

/* A goroutine that C called stays on the caller's thread, so Go reaches the right message. */
void set_last_error(const char *message) {
    if (!have_key)
        return;
    char *old = pthread_getspecific(message_key), *copy = strdup(message);
    free(pthread_setspecific(message_key, copy) == 0 ? old : copy);
}

static struct rlimit host_file_limit;

/* The priority puts this before the constructor that starts Go. */
__attribute__((constructor(101))) static void remember_file_limit(void) {
    getrlimit(RLIMIT_NOFILE, &host_file_limit);
}

void restore_file_limit(void) {
    struct rlimit now;
    if (getrlimit(RLIMIT_NOFILE, &now) == 0 && now.rlim_max == host_file_limit.rlim_max &&
        now.rlim_cur == now.rlim_max - 1) /* Go's value, so the host has not set one since */
        setrlimit(RLIMIT_NOFILE, &host_file_limit);
}

void call_log(cantle_log_callback callback, uintptr_t context, const char *line) {
    callback((void *)context, line);
}

int call_progress(cantle_progress_callback callback, uintptr_t context, const cantle_iteration *latest) {
    return callback((void *)context, latest);
}
