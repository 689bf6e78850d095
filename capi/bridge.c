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

int call_panel(cantle_panel_callback callback, uintptr_t context, int64_t first, int64_t count, double *panel, int64_t ld) {
    return callback((void *)context, first, count, panel, ld);
}

host_table copy_table(const cantle_comm_table *t) {
    return (host_table){(uintptr_t)t->context,    (uintptr_t)t->allreduce, (uintptr_t)t->broadcast,
                        (uintptr_t)t->allgatherv, (uintptr_t)t->alltoallv, (uintptr_t)t->reduce_scatter,
                        (uintptr_t)t->split,      (uintptr_t)t->release,   t->rank, t->ranks};
}

/* The callback of t that is called name, with its type restored. */
#define CALLBACK(t, name) ((__typeof__(((cantle_comm_table *)0)->name))(t)->name)

int call_allreduce(const host_table *t, double *values, int count, int op) {
    return CALLBACK(t, allreduce)((void *)t->context, values, count, op);
}

int call_broadcast(const host_table *t, double *values, int count, int root) {
    return CALLBACK(t, broadcast)((void *)t->context, values, count, root);
}

int call_allgatherv(const host_table *t, double *values, const int *counts, const int *offsets) {
    return CALLBACK(t, allgatherv)((void *)t->context, values, counts, offsets);
}

int call_alltoallv(const host_table *t, const double *send, const int *send_counts, const int *send_offsets,
                   double *receive, const int *receive_counts, const int *receive_offsets) {
    return CALLBACK(t, alltoallv)((void *)t->context, send, send_counts, send_offsets, receive, receive_counts,
                                  receive_offsets);
}

int call_reduce_scatter(const host_table *t, const double *send, double *receive, const int *counts) {
    return CALLBACK(t, reduce_scatter)((void *)t->context, send, receive, counts);
}

int call_split(const host_table *t, int color, int key, host_table *group) {
    void *context = NULL;
    *group = *t;
    group->rank = group->ranks = 0;
    int code = CALLBACK(t, split)((void *)t->context, color, key, &context, &group->rank, &group->ranks);
    group->context = (uintptr_t)context;
    return code;
}

int call_release(const host_table *t) { return CALLBACK(t, release)((void *)t->context); }
