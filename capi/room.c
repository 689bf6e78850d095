/* Whether Go may allocate at all. Its heap starts at a random place in a piece of 64 MiB, so that
 * the smallest allocation, even that of an error's text, can need the next piece. */
#include "_cgo_export.h"

#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#define MIB 1048576.0
/* A piece, and as much again to align it. */
#define HEAP_ROOM (128 * MIB)

static int leaves_room(int resource, const char *name, double pages) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return 1;
    double left = (double)limit.rlim_cur - pages * (double)sysconf(_SC_PAGESIZE);
    if (left >= HEAP_ROOM)
        return 1;
    char message[128];
    snprintf(message, sizeof message, "out of memory: %d MiB more are needed, and %s leaves %d MiB",
             (int)(HEAP_ROOM / MIB), name, left > 0 ? (int)(left / MIB) : 0);
    set_last_error(message);
    return 0;
}

int heap_has_room(void) {
    static _Atomic int found;
    if (found)
        return 1;
    goAwaitRuntime(); /* which maps memory on a thread of its own while it starts */
    unsigned long mapped, data;
    FILE *pages = fopen("/proc/self/statm", "re");
    int known = pages && fscanf(pages, "%lu %*u %*u %*u %*u %lu", &mapped, &data) == 2;
    if (pages)
        fclose(pages);
    if (known && !(leaves_room(RLIMIT_AS, "ulimit -v", mapped) && leaves_room(RLIMIT_DATA, "ulimit -d", data)))
        return 0;
    return found = 1;
}
