/* Arguments that are good, until their turn comes to be bad.
 *
 * A call is written once, with each argument wrapped in the function for its kind. Each wrapper knows
 * some bad values. Attempt number k gives the k-th of all these values to its argument, and good
 * values to the others. Arrays are copied to the heap at their exact size, where AddressSanitizer
 * watches their ends. */
#ifndef CANTLE_TESTS_ABUSE_H
#define CANTLE_TESTS_ABUSE_H

#include "check.h"

#include <limits.h>

enum kind { PROBLEM, SOLVER, SADDLE, LDL, COMM, KINDS, ANY = KINDS, NONE };

#define CODE(name) (1u << CANTLE_ERROR_##name)
/* Rust, for one, has such an address for an empty array. Go takes it for a corrupt pointer of its own. */
#define WILD ((void *)8)
#define BIT(n) ((int64_t)1 << (n))

enum { GOOD = -1, UNTOUCHED = 0x5a };

static struct {
    int countdown;       /* the bad values still to pass over; negative after the one that is given */
    const char *given;   /* its kind, or NULL */
    unsigned expected;   /* the codes that may answer it */
    void *live[KINDS], *stale[KINDS];
    struct { unsigned char *bytes; size_t size; int is_output; } arrays[64];
    int used;
} attempt;

/* Returns which of an argument's count bad values is due, or GOOD. */
static int due(const char *kind, int64_t count, unsigned expected) {
    int turn = attempt.countdown;
    attempt.countdown -= (int)count;
    if (turn < 0 || turn >= count)
        return GOOD;
    attempt.given = kind;
    attempt.expected = expected;
    return turn;
}

#define ONE_OF(type, kind, expected, good, ...) \
    const type bad[] = {__VA_ARGS__}; \
    const int turn = due(kind, COUNT(bad), expected); \
    return turn == GOOD ? (good) : bad[turn]

typedef void *address;

static void *any(void *good) {
    ONE_OF(address, "bad handle", CODE(HANDLE), good, NULL, WILD, (void *)-1, &attempt, attempt.stale[SOLVER]);
}

static void *typed(enum kind kind, void *good) {
    void **live = attempt.live;
    ONE_OF(address, "handle of another type", CODE(HANDLE), good, attempt.stale[kind], live[(kind + 1) % KINDS],
           live[(kind + 2) % KINDS], live[(kind + 3) % KINDS], live[(kind + 4) % KINDS]);
}

static void *handle(enum kind kind) { return any(typed(kind, attempt.live[kind])); }

/* The last two become the good value if they are cut to 32 bits, or counted in bytes. */
static int64_t size(int64_t good) {
    ONE_OF(int64_t, "size", CODE(INVALID), good, -1, INT64_MIN, INT64_MAX, BIT(31), BIT(32) + good, BIT(61) + good);
}

static int64_t position(int64_t good) {
    ONE_OF(int64_t, "index", CODE(INVALID), good, -4, 1000, INT64_MIN, INT64_MAX, BIT(32) + good);
}

static int64_t room(int64_t good) { ONE_OF(int64_t, "short buffer", CODE(INVALID), good, good - 1, -1, INT64_MIN); }

static int64_t stride(int64_t good) {
    ONE_OF(int64_t, "leading dimension", CODE(INVALID), room(good), INT64_MAX, BIT(61) + good);
}

static int64_t struct_size(size_t bytes) {
    const int64_t good = (int64_t)bytes;
    ONE_OF(int64_t, "struct size", CODE(INVALID), good, 0, -1, good - 8, good + 8, BIT(32) + good);
}

static int choice(int good) { ONE_OF(int, "enumeration", CODE(INVALID), good, -7, 99, INT_MIN, INT_MAX); }
static double bound(double good) { ONE_OF(double, "NaN", CODE(INVALID), good, NAN); }
static double real(double good) { ONE_OF(double, "infinity", CODE(INVALID), bound(good), INFINITY, -INFINITY); }

static void *optional(const void *good) { ONE_OF(address, "wild pointer", CODE(INTERNAL), (void *)good, WILD); }
static void *required(const void *good) { ONE_OF(address, "null pointer", CODE(INVALID), optional(good), NULL); }

static void *on_heap(const void *values, size_t bytes) {
    unsigned char *copy = malloc(bytes);
    CHECK(copy && attempt.used < COUNT(attempt.arrays));
    attempt.arrays[attempt.used].bytes = copy;
    attempt.arrays[attempt.used].size = bytes;
    attempt.arrays[attempt.used++].is_output = !values;
    return values ? memcpy(copy, values, bytes) : memset(copy, UNTOUCHED, bytes);
}

/* The type's size is taken from a second copy of the values, which is not evaluated. */
#define ARRAY(type, ...) on_heap((type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__}))
#define OUTPUT(type, count) on_heap(NULL, (count) * sizeof(type))
#define STRUCT(type, ...) ARRAY(type, {.size = struct_size(sizeof(type)), __VA_ARGS__})

static const char *long_text(void) {
    static char letters[20000];
    return memset(letters, 'x', sizeof letters - 1);
}

static const char *word(const char *good) {
    ONE_OF(address, "text", CODE(INVALID), required(good), "", "\xff\xfe%s%n", (void *)long_text());
}

static const char *path(const char *good) {
    ONE_OF(address, "path", CODE(INVALID) | CODE(FILE), required(good), "", ".", "no/folder.json", (void *)long_text());
}

static void begin_attempt(int number) {
    attempt.countdown = number;
    attempt.given = NULL;
}

static int outputs_are_untouched(void) {
    for (int k = 0; k < attempt.used; k++)
        for (size_t i = 0; attempt.arrays[k].is_output && i < attempt.arrays[k].size; i++)
            if (attempt.arrays[k].bytes[i] != UNTOUCHED)
                return 0;
    return 1;
}

static void free_arrays(void) {
    while (attempt.used > 0)
        free(attempt.arrays[--attempt.used].bytes);
}

#endif
