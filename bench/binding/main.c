/* The C half of binding.py: build a problem from arrays, solve it and fetch the solution.
 * Usage: main FILE THREADS. Prints the seconds of building and of solving, and the objective. */
#define _POSIX_C_SOURCE 200809L
#include <cantle.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void check(int code) {
    if (code != CANTLE_OK) {
        fprintf(stderr, "%s\n", cantle_last_error());
        exit(1);
    }
}

/* Everything allocated lives until the program ends. */
static void *allocate(int64_t count, size_t size) {
    void *memory = calloc((size_t)count + 1, size);
    if (!memory)
        abort();
    return memory;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static cantle_shape shape_of(const cantle_problem *problem, int64_t part) {
    cantle_shape shape = {.size = sizeof shape};
    check(cantle_problem_get_shape(problem, part, &shape));
    return shape;
}

static double *vector_of(const cantle_problem *problem, int64_t part, int array, int64_t length) {
    double *values = allocate(length, sizeof *values);
    check(cantle_problem_get_vector(problem, part, array, values, length));
    return values;
}

static cantle_matrix *matrix_of(const cantle_problem *problem, int64_t part, int array, int64_t rows,
                                int64_t columns, int64_t entries) {
    if (entries == 0)
        return NULL;
    int64_t *start = allocate(columns + 1, sizeof *start), *index = allocate(entries, sizeof *index);
    double *value = allocate(entries, sizeof *value);
    check(cantle_problem_get_matrix(problem, part, array, start, columns + 1, index, value, entries));
    cantle_matrix *matrix = allocate(1, sizeof *matrix);
    *matrix = (cantle_matrix){sizeof *matrix, rows, columns, start, index, value};
    return matrix;
}

static cantle_block block_of(const cantle_problem *problem, int64_t part) {
    cantle_shape shape = shape_of(problem, part), first = shape_of(problem, CANTLE_FIRST_STAGE);
    int64_t m = shape.rows, n = shape.columns;
    return (cantle_block){
        .size = sizeof(cantle_block), .columns = n, .rows = m,
        .cost = vector_of(problem, part, CANTLE_COST, n),
        .lower = vector_of(problem, part, CANTLE_LOWER, n),
        .upper = vector_of(problem, part, CANTLE_UPPER, n),
        .row_lower = vector_of(problem, part, CANTLE_ROW_LOWER, m),
        .row_upper = vector_of(problem, part, CANTLE_ROW_UPPER, m),
        .Q = matrix_of(problem, part, CANTLE_Q, n, n, shape.Q_entries),
        .A = matrix_of(problem, part, CANTLE_A, m, n, shape.A_entries),
        .T = matrix_of(problem, part, CANTLE_T, m, first.columns, shape.T_entries)};
}

static double solve(const cantle_problem *problem, const char *threads) {
    cantle_solver *solver;
    double objective;
    check(cantle_solver_create(&solver));
    check(cantle_set_option_text(solver, "threads", threads));
    check(cantle_solver_solve(solver, problem, NULL));
    check(cantle_get_figure(solver, "objective", &objective));
    cantle_shape whole = shape_of(problem, CANTLE_WHOLE);
    for (int result = CANTLE_X; result <= CANTLE_Z; result++) {
        int64_t length = result == CANTLE_Y ? whole.rows : whole.columns;
        check(cantle_solver_get_vector(solver, CANTLE_WHOLE, result, allocate(length, sizeof(double)), length));
    }
    check(cantle_solver_destroy(solver));
    return objective;
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    cantle_problem *source, *problem;
    double figure;
    check(cantle_problem_create(&source));
    check(cantle_problem_read(source, argv[1]));
    check(cantle_get_figure(source, "scenarios", &figure));
    int64_t count = (int64_t)figure;
    cantle_block first = block_of(source, CANTLE_FIRST_STAGE), *scenarios = allocate(count, sizeof first);
    double *probabilities = allocate(count, sizeof(double));
    for (int64_t k = 0; k < count; k++) {
        scenarios[k] = block_of(source, k);
        probabilities[k] = shape_of(source, k).probability;
    }

    double start = now();
    check(cantle_problem_create(&problem));
    check(cantle_problem_define(problem, &first, CANTLE_MINIMIZE, 0));
    for (int64_t k = 0; k < count; k++)
        check(cantle_problem_add_scenario(problem, probabilities[k], &scenarios[k]));
    double built = now(), objective = solve(problem, argv[2]);
    printf("%.6f %.6f %.17g\n", built - start, now() - built, objective);
    return 0;
}
