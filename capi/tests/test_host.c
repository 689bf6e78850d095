/* The rules for living in a host process: threads, callbacks, addresses, signals. */
#include "check.h"

#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

struct watch {
    cantle_solver *solver;
    cantle_problem *problem;
    pthread_t caller;
    int lines, iterations, strangers;
};

static void in_another_thread(void *(*body)(void *), void *argument) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, body, argument) == 0 && pthread_join(thread, NULL) == 0);
}

static void count_line(void *context, const char *line) {
    struct watch *watch = context;
    watch->strangers += !pthread_equal(pthread_self(), watch->caller);
    watch->lines++;
    CHECK(!strchr(line, '\n'));
}

static int count_iteration(void *context, const cantle_iteration *latest) {
    struct watch *watch = context;
    watch->strangers += !pthread_equal(pthread_self(), watch->caller);
    watch->iterations += latest->number >= 0;
    CHECK(latest->size == sizeof *latest);
    return 0;
}

static void *test_callbacks_stay_on_the_calling_thread(void *unused) {
    struct watch watch = {.solver = new_solver(), .problem = newsvendor(2000), .caller = pthread_self()};
    OK(cantle_set_option(watch.solver, "threads", 3));
    OK(cantle_set_log(watch.solver, count_line, &watch));
    OK(cantle_set_progress(watch.solver, count_iteration, &watch));
    CHECK(solve(watch.solver, watch.problem) == CANTLE_OPTIMAL);
    double iterations = figure(watch.solver, "iterations");
    CHECK(watch.strangers == 0 && iterations > 0 && watch.lines > iterations && watch.iterations >= iterations);
    OK(cantle_solver_destroy(watch.solver));
    OK(cantle_problem_destroy(watch.problem));
    return unused;
}

static void *meddle(void *context) {
    struct watch *watch = context;
    double value;
    FAILS(cantle_solver_destroy(watch->solver), BUSY, "cantle_solver is busy");
    FAILS(cantle_solver_solve(watch->solver, watch->problem, NULL), BUSY, "busy");
    FAILS(cantle_get_figure(watch->solver, "gap", &value), BUSY, "busy");
    FAILS(cantle_problem_destroy(watch->problem), BUSY, "cantle_problem is busy");
    CHECK(figure(watch->problem, "scenarios") == 10);
    return NULL;
}

static void *interrupt(void *solver) {
    OK(cantle_solver_interrupt(solver));
    return NULL;
}

static int meddle_and_interrupt(void *context, const cantle_iteration *latest) {
    struct watch *watch = context;
    meddle(watch);
    in_another_thread(meddle, watch);
    if (latest->number == 1)
        in_another_thread(interrupt, watch->solver);
    return 0;
}

static int stop_at(void *number, const cantle_iteration *latest) { return latest->number == (intptr_t)number; }

static void test_busy_and_interrupted(void) {
    struct watch watch = {.solver = new_solver(), .problem = newsvendor(10)};
    double x;
    OK(cantle_set_progress(watch.solver, meddle_and_interrupt, &watch));
    CHECK(solve(watch.solver, watch.problem) == CANTLE_INTERRUPTED && figure(watch.solver, "iterations") == 1);
    OK(cantle_solver_get_vector(watch.solver, CANTLE_FIRST_STAGE, CANTLE_X, &x, 1));
    OK(cantle_set_progress(watch.solver, stop_at, (void *)2));
    CHECK(solve(watch.solver, watch.problem) == CANTLE_INTERRUPTED && figure(watch.solver, "iterations") == 2);
    OK(cantle_set_progress(watch.solver, NULL, NULL));
    OK(cantle_solver_interrupt(watch.solver)); /* nothing is running */
    CHECK(solve(watch.solver, watch.problem) == CANTLE_OPTIMAL);
    OK(cantle_solver_destroy(watch.solver));
    OK(cantle_problem_destroy(watch.problem));
}

static void *fail_differently(void *unused) {
    CHECK(strcmp(cantle_last_error(), "") == 0);
    FAILS(cantle_ldl_destroy(NULL), HANDLE, "cantle_ldl");
    return unused;
}

static void test_each_thread_has_its_message(void) {
    FAILS(cantle_saddle_destroy(NULL), HANDLE, "cantle_saddle");
    in_another_thread(fail_differently, NULL);
    CHECK(strstr(cantle_last_error(), "cantle_saddle"));
}

struct share {
    const cantle_problem *problem;
    double threads, x[501];
};

static void *solve_shared(void *context) {
    struct share *share = context;
    cantle_solver *solver = new_solver();
    OK(cantle_set_option(solver, "threads", share->threads));
    CHECK(solve(solver, share->problem) == CANTLE_OPTIMAL && figure(solver, "threads") == share->threads);
    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_X, share->x, COUNT(share->x)));
    OK(cantle_solver_destroy(solver));
    return NULL;
}

static void test_solvers_share_a_problem_and_agree_to_the_bit(void) {
    cantle_problem *problem = newsvendor(500);
    struct share shares[8];
    pthread_t threads[8];
    for (int k = 0; k < 8; k++) {
        shares[k] = (struct share){.problem = problem, .threads = 1 + k % 5};
        CHECK(pthread_create(&threads[k], NULL, solve_shared, &shares[k]) == 0);
    }
    for (int k = 0; k < 8; k++)
        CHECK(pthread_join(threads[k], NULL) == 0 && memcmp(shares[k].x, shares[0].x, sizeof shares[0].x) == 0);
    OK(cantle_problem_destroy(problem));
}

static void test_a_fault_is_an_error(void) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    void *closed;
    CHECK(posix_memalign(&closed, page, page) == 0 && mprotect(closed, page, PROT_NONE) == 0);
    cantle_problem *problem = newsvendor(2);
    const cantle_block block = {.size = sizeof block, .columns = 2, .cost = closed};
    FAILS(cantle_problem_define(problem, &block, CANTLE_MINIMIZE, 0), INTERNAL, "invalid memory address");
    CHECK(figure(problem, "scenarios") == 2 && mprotect(closed, page, PROT_READ | PROT_WRITE) == 0);
    OK(cantle_problem_destroy(problem));
    free(closed);
}

/* Rust, for one, gives an empty array its alignment as its address. */
static void test_empty_arrays_may_be_anywhere(void) {
    const int64_t start[] = {0, 0};
    const cantle_matrix A = {sizeof A, 0, 1, start, (void *)8, (void *)8};
    const cantle_block block = {.size = sizeof block, .columns = 1, .row_lower = (void *)8, .A = &A};
    cantle_problem *problem;
    cantle_solver *solver = new_solver();
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_define(problem, &block, CANTLE_MINIMIZE, 0));
    OK(cantle_problem_update(problem, CANTLE_WHOLE, 0, (void *)4, (void *)8, (void *)8, (void *)8));
    OK(cantle_solver_set_start(solver, (double[]){1}, (void *)8, NULL, 1, 0));
    OK(cantle_problem_define(problem, &(cantle_block){.size = sizeof block}, CANTLE_MINIMIZE, 0));
    OK(cantle_solver_set_start(solver, NULL, NULL, NULL, 0, 0));
    OK(cantle_solver_project(solver, problem, (void *)8, 0, NULL));
    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_Y, (void *)8, 0));
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

static void test_interrupt_signal_is_the_hosts(void) {
    struct sigaction action;
    CHECK(sigaction(SIGINT, NULL, &action) == 0 && (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN));
}

int main(void) {
    test_empty_arrays_may_be_anywhere();
    test_each_thread_has_its_message();
    test_a_fault_is_an_error();
    test_callbacks_stay_on_the_calling_thread(NULL);
    in_another_thread(test_callbacks_stay_on_the_calling_thread, NULL);
    test_busy_and_interrupted();
    test_solvers_share_a_problem_and_agree_to_the_bit();
    test_interrupt_signal_is_the_hosts();
    return 0;
}
