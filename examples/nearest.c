/* Of all the cheapest plans, find the one nearest to yesterday's. Three plants make 12 units
 * together; the first two at a cost of 1, and the third at 2. */
#include <cantle.h>
#include <stdio.h>
#include <stdlib.h>

static void check(int code) {
    if (code != CANTLE_OK) {
        fprintf(stderr, "%s\n", cantle_last_error());
        exit(1);
    }
}

int main(void) {
    const int64_t start[] = {0, 1, 2, 3}, row[] = {0, 0, 0};
    const double ones[] = {1, 1, 1}, cost[] = {1, 1, 2}, demand = 12, yesterday[] = {6, 2, 4};
    const cantle_matrix A = {sizeof A, 1, 3, start, row, ones};
    const cantle_block plants = {.size = sizeof plants, .columns = 3, .rows = 1, .cost = cost,
                                 .row_lower = &demand, .row_upper = &demand, .A = &A};
    cantle_problem *problem;
    check(cantle_problem_create(&problem));
    check(cantle_problem_define(problem, &plants, CANTLE_MINIMIZE, 0));

    cantle_solver *solver;
    double x[3], confirmed;
    check(cantle_solver_create(&solver));
    check(cantle_set_option_text(solver, "method", "newton"));
    check(cantle_solver_project(solver, problem, yesterday, 3, NULL));
    check(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_X, x, 3));
    check(cantle_get_figure(solver, "projection_confirmed", &confirmed));
    printf("make %.2f, %.2f and %.2f (%s)\n", x[0], x[1], x[2], confirmed ? "the nearest" : "perhaps not the nearest");

    check(cantle_solver_destroy(solver));
    check(cantle_problem_destroy(problem));
    return 0;
}
