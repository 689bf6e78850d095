/* What the C tests share. A failed check ends the program with its place and cause. */
#ifndef CANTLE_TESTS_CHECK_H
#define CANTLE_TESTS_CHECK_H

#define _XOPEN_SOURCE 700

#include <cantle.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int64_t)(sizeof(array) / sizeof *(array)))

#define CHECK(condition) check_at(__FILE__, __LINE__, #condition, (condition) != 0)
#define OK(call) CHECK((call) == CANTLE_OK)
/* The call returns CANTLE_ERROR_<code>, with a message that holds words. */
#define FAILS(call, code, words) CHECK((call) == CANTLE_ERROR_##code && strstr(cantle_last_error(), words))

static inline void check_at(const char *file, int line, const char *text, int holds) {
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, text, cantle_last_error());
        exit(1);
    }
}

static inline int near(const double *got, const double *want, int64_t n, double tolerance) {
    for (int64_t k = 0; k < n; k++)
        if (got[k] != want[k] && !(fabs(got[k] - want[k]) <= tolerance * (1 + fabs(got[k])) && isfinite(got[k]))) {
            fprintf(stderr, "element %d is %.17g, not %.17g\n", (int)k, got[k], want[k]);
            return 0;
        }
    return 1;
}

static inline double figure(const void *handle, const char *name) {
    double value;
    OK(cantle_get_figure(handle, name, &value));
    return value;
}

static inline int figure_has(const void *handle, const char *name, const char *words) {
    char text[512];
    OK(cantle_get_figure_text(handle, name, text, sizeof text, NULL));
    return strstr(text, words) != NULL;
}

/* A newsvendor buys x at 1, and then sells y <= min(x, demand) at 3. The demands 1, ..., n are
 * equally likely. For n = 10 the optimum is x = 7, where the cost is 7 - 3 * 4.9. */
static const double newsvendor_cost = -7.7;

/* The part with the demands above lo, up to hi. */
static inline cantle_problem *newsvendor_between(int lo, int hi, int n) {
    const int64_t start[] = {0, 1}, zero[] = {0};
    const double one = 1, minus_one = -1, price = -3, none = 0, least = lo + 1;
    const int upper = CANTLE_UPPER;
    const cantle_matrix W = {sizeof W, 1, 1, start, zero, &one}, T = {sizeof T, 1, 1, start, zero, &minus_one};
    const cantle_block buy = {.size = sizeof buy, .columns = 1, .cost = &one};
    const cantle_block sell = {.size = sizeof sell, .columns = 1, .rows = 1, .cost = &price,
                               .upper = &least, .row_upper = &none, .A = &W, .T = &T};
    cantle_problem *problem;
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_define(problem, &buy, CANTLE_MINIMIZE, 0));
    if (lo < hi)
        OK(cantle_problem_add_scenario(problem, 1.0 / n, &sell));
    for (double demand = least + 1; demand <= hi; demand++)
        OK(cantle_problem_add_variant(problem, 1.0 / n, 0, 1, &upper, NULL, zero, &demand));
    return problem;
}

static inline cantle_problem *newsvendor(int n) { return newsvendor_between(0, n, n); }

static inline cantle_solver *new_solver(void) {
    cantle_solver *solver;
    OK(cantle_solver_create(&solver));
    return solver;
}

static inline int solve(cantle_solver *solver, const cantle_problem *problem) {
    int status;
    OK(cantle_solver_solve(solver, problem, &status));
    return status;
}

#endif
