/* glibc reserves 64 MiB of addresses for the heap of each thread. The Go runtime's threads hardly
 * use theirs, and under ulimit -v they would take the room that the solve needs. A library must
 * leave that setting to its host, which the command is. */
#define _XOPEN_SOURCE 700

#include <string.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/resource.h>

static void share_one_heap(int argc, char **argv, char **environment) {
    static const char setting[] = "MALLOC_ARENA_MAX=";
    struct rlimit limit;
    (void)argc;
    (void)argv;
    for (; *environment; environment++)
        if (strncmp(*environment, setting, sizeof setting - 1) == 0)
            return;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        mallopt(M_ARENA_MAX, 1);
}

/* The runtime starts its threads when the library is loaded, and only this section runs before that. */
__attribute__((section(".preinit_array"), used)) static void (*before_loading)(int, char **, char **) = share_one_heap;
#endif
