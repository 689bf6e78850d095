/* A host that lives long: eight threads at work, and 10,000 solves that leave nothing behind. */
#include "check.h"

#include <dirent.h>
#include <pthread.h>

#ifdef __SANITIZE_ADDRESS__ /* which holds freed memory back, and has its own search for leaks */
enum { CYCLES = 400, WATCH_MEMORY = 0 };
#else
enum { CYCLES = 10000, WATCH_MEMORY = 1 };
#endif

enum {
    HOSTS = 8,
    REMEMBERED_HANDLES = 1 << 16, /* destroyed ones, which take memory until there are so many */
    SPARE_KIB = 4096,             /* for the collector's swings; a leak of 500 bytes a cycle is more */
    SPARE_THREADS = 4             /* Go starts one when others are in system calls, and keeps it */
};

static void use_factorizations(int threads) {
    const int64_t start[] = {0, 1, 2}, diagonal[] = {0, 1};
    const double Q[] = {2, 0, 0, 4}, entries[] = {2, 4}, b[] = {2, 8}, want[] = {1, 2};
    const cantle_matrix K = {sizeof K, 2, 2, start, diagonal, entries};
    double x[2], y[2];
    cantle_saddle *saddle;
    cantle_ldl *ldl;
    OK(cantle_saddle_create(&saddle));
    OK(cantle_ldl_create(&ldl));
    OK(cantle_set_option(saddle, "threads", threads));
    OK(cantle_set_option(ldl, "threads", threads));
    OK(cantle_saddle_factor(saddle, 2, 0, Q, 2, NULL, 0, NULL, 0));
    OK(cantle_ldl_factor(ldl, &K, NULL, NULL));
    OK(cantle_saddle_solve(saddle, 1, b, 2, x, 2));
    OK(cantle_ldl_solve(ldl, 1, b, 2, y, 2));
    CHECK(near(x, want, 2, 1e-14) && near(y, want, 2, 1e-14));
    OK(cantle_saddle_destroy(saddle));
    OK(cantle_ldl_destroy(ldl));
}

/* The cycles take turns with the methods, the thread counts and the order of destruction. */
static void cycle(int k) {
    static const char *const methods[] = {"schur", "ipm", "newton"};
    cantle_problem *problem = newsvendor(10);
    cantle_solver *solver = new_solver();
    OK(cantle_set_option(solver, "threads", 1 + k % 2));
    OK(cantle_set_option_text(solver, "method", methods[k % 3]));
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    double cost = figure(solver, "objective");
    CHECK(near(&cost, &newsvendor_cost, 1, 1e-7));
    FAILS(cantle_set_option(solver, "tolerence", 1), INVALID, "tolerance");
    OK(k % 5 ? cantle_solver_destroy(solver) : cantle_problem_destroy(problem));
    OK(k % 5 ? cantle_problem_destroy(problem) : cantle_solver_destroy(solver));
    use_factorizations(1 + k % 2);
}

static void *host(void *first) {
    for (int k = 0; k < 30; k++)
        cycle((int)(intptr_t)first + k);
    return NULL;
}

static void test_hosts_work_at_once(void) {
    pthread_t threads[HOSTS];
    for (intptr_t k = 0; k < HOSTS; k++)
        CHECK(pthread_create(&threads[k], NULL, host, (void *)k) == 0);
    for (int k = 0; k < HOSTS; k++)
        CHECK(pthread_join(threads[k], NULL) == 0);
}

#ifdef __linux__
static long status_of(const char *field) {
    char line[256];
    long value = -1;
    FILE *status = fopen("/proc/self/status", "r");
    CHECK(status);
    while (fgets(line, sizeof line, status))
        if (strncmp(line, field, strlen(field)) == 0)
            value = atol(line + strlen(field));
    fclose(status);
    CHECK(value > 0);
    return value;
}

static long open_files(void) {
    long count = 0;
    DIR *files = opendir("/proc/self/fd");
    CHECK(files);
    while (readdir(files))
        count++;
    closedir(files);
    return count;
}

/* Returns the most KiB that were resident. */
static long run_cycles(int count) {
    long most = 0;
    for (int k = 0; k < count; k++) {
        cycle(k);
        long resident = k % 20 ? 0 : status_of("VmRSS:");
        most = resident > most ? resident : most;
    }
    return most;
}

static void test_cycles_leave_nothing(void) {
    for (int k = 0; WATCH_MEMORY && k < REMEMBERED_HANDLES; k++)
        OK(cantle_solver_destroy(new_solver()));
    const long early = run_cycles(CYCLES / 5), threads = status_of("Threads:"), files = open_files();
    run_cycles(CYCLES - 2 * (CYCLES / 5));
    const long late = run_cycles(CYCLES / 5);
    CHECK(!WATCH_MEMORY || late <= early + SPARE_KIB);
    CHECK(status_of("Threads:") <= threads + SPARE_THREADS);
    CHECK(open_files() == files);
}
#endif

int main(void) {
    test_hosts_work_at_once();
#ifdef __linux__
    test_cycles_leave_nothing();
#endif
    return 0;
}
