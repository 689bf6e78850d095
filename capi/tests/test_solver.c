/* Solutions, duals, rays and limits, against values worked out on paper. */
#include "check.h"

static void check_result(const cantle_solver *solver, int64_t part, int result, const double *want, int64_t n) {
    double got[16];
    OK(cantle_solver_get_vector(solver, part, result, got, n));
    CHECK(near(got, want, n, 1e-5));
}

static void test_two_stages(const char *method) {
    cantle_problem *problem = newsvendor(10);
    cantle_solver *solver = new_solver();
    OK(cantle_set_option_text(solver, "method", method));
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    OK(cantle_problem_destroy(problem)); /* the result outlives it */

    CHECK(fabs(figure(solver, "objective") - newsvendor_cost) < 1e-6 && figure(solver, "gap") <= 1e-8);
    CHECK(figure_has(solver, "status", "optimal") && figure_has(solver, "method", method));
    check_result(solver, CANTLE_FIRST_STAGE, CANTLE_X, (double[]){7}, 1);
    check_result(solver, CANTLE_WHOLE, CANTLE_X, (double[]){7, 1, 2, 3, 4, 5, 6, 7, 7, 7, 7}, 11);
    check_result(solver, 9, CANTLE_Y, (double[]){-0.3}, 1);
    check_result(solver, 0, CANTLE_Z, (double[]){-0.3}, 1);
    OK(cantle_solver_get_vector(solver, CANTLE_FIRST_STAGE, CANTLE_Y, NULL, 0));
    OK(cantle_solver_write(solver, "newsvendor.csv"));
    CHECK(remove("newsvendor.csv") == 0);

    double x[11];
    cantle_iteration last = {.size = sizeof last};
    int64_t length = (int64_t)figure(solver, "history_length");
    OK(cantle_solver_get_iteration(solver, length - 1, &last));
    CHECK(last.number == figure(solver, "iterations") && fabs(last.objective - newsvendor_cost) < 1e-5);
    FAILS(cantle_solver_get_iteration(solver, length, &last), INVALID, "history");
    FAILS(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_X, x, 10), INVALID, "11 are needed");
    FAILS(cantle_solver_get_vector(solver, 10, CANTLE_X, x, 11), INVALID, "part is 10");
    FAILS(cantle_solver_get_vector(solver, 0, CANTLE_COST, x, 11), INVALID, "result is 0");
    FAILS(cantle_solver_get_vector(solver, 0, CANTLE_RAY_Y, x, 11), STATE, "without a ray");
    FAILS(cantle_solver_write(solver, "newsvendor.txt"), INVALID, ".json or .csv");
    OK(cantle_solver_destroy(solver));
}

/* Solves for x >= 0 with one row, row_lower <= x0 + x1 <= row_upper. */
static int solve_pair(cantle_solver *solver, cantle_block block, int sense, int *status) {
    const cantle_matrix A = {sizeof A, 1, 2, (int64_t[]){0, 1, 2}, (int64_t[]){0, 0}, (double[]){1, 1}};
    cantle_problem *problem;
    block.size = sizeof block, block.columns = 2, block.rows = 1, block.A = &A;
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_define(problem, &block, sense, 1));
    int code = cantle_solver_solve(solver, problem, status);
    OK(cantle_problem_destroy(problem));
    return code;
}

static void test_quadratic(cantle_solver *solver) {
    const cantle_matrix Q = {sizeof Q, 2, 2, (int64_t[]){0, 1, 2}, (int64_t[]){0, 1}, (double[]){-2, -2}};
    const cantle_block block = {.cost = (double[]){6, 4}, .row_upper = (double[]){3}, .Q = &Q};
    int status;
    OK(solve_pair(solver, block, CANTLE_MAXIMIZE, &status));
    CHECK(status == CANTLE_OPTIMAL && fabs(figure(solver, "objective") - 12) < 1e-6);
    check_result(solver, CANTLE_WHOLE, CANTLE_X, (double[]){2, 1}, 2);
    check_result(solver, CANTLE_WHOLE, CANTLE_Y, (double[]){2}, 1);
    FAILS(solve_pair(solver, block, CANTLE_MINIMIZE, &status), INVALID, "Q");
    CHECK(status == CANTLE_UNSOLVED && isnan(figure(solver, "objective")));
}

static void test_rays(cantle_solver *solver) {
    int status;
    double x[2], y, z[2];
    OK(solve_pair(solver, (cantle_block){.row_lower = (double[]){3}, .upper = (double[]){1, 1}}, CANTLE_MINIMIZE, &status));
    CHECK(status == CANTLE_INFEASIBLE);
    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_RAY_Y, &y, 1));
    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_RAY_Z, z, 2));
    CHECK(y > 0 && near((double[]){z[0] / y, z[1] / y}, (double[]){-1, -1}, 2, 1e-6));
    FAILS(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_RAY_X, x, 2), STATE, "infeasible");

    OK(solve_pair(solver, (cantle_block){.cost = (double[]){-1, 2}, .row_lower = (double[]){3}}, CANTLE_MINIMIZE, &status));
    CHECK(status == CANTLE_UNBOUNDED);
    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_RAY_X, x, 2));
    CHECK(x[0] > 2 * x[1] && x[1] >= -1e-8 * x[0]);

    OK(solve_pair(solver, (cantle_block){.upper = (double[]){1, -1}}, CANTLE_MINIMIZE, &status));
    CHECK(status == CANTLE_INFEASIBLE && figure_has(solver, "reason", "bound"));
}

static void test_explain(cantle_solver *solver) {
    int status;
    int64_t members[2], length;
    cantle_problem *problem;
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_read(problem, EXAMPLES "/bakery.lp"));
    OK(cantle_solver_explain(solver, problem, &status));
    CHECK(status == CANTLE_INFEASIBLE && figure(solver, "irreducible") == 1);
    OK(cantle_solver_get_members(solver, CANTLE_MEMBER_ROWS, members, 2, &length));
    CHECK(length == 2 && members[0] == 0 && members[1] == 3);
    FAILS(cantle_solver_get_members(solver, CANTLE_MEMBER_LOWER, members, 1, NULL), INVALID, "2 are needed");
    OK(cantle_solver_get_members(solver, CANTLE_MEMBER_COLUMNS, NULL, 0, &length));
    CHECK(length == 0);

    CHECK(solve(solver, problem) == CANTLE_INFEASIBLE && figure_has(solver, "reason", "cantle explain"));
    FAILS(cantle_solver_get_members(solver, CANTLE_MEMBER_ROWS, members, 2, NULL), STATE, "explain a problem first");
    OK(cantle_problem_destroy(problem));
}

static void test_limits(cantle_solver *solver) {
    cantle_problem *problem = newsvendor(10), *large = newsvendor(100000);
    OK(cantle_set_option(solver, "max_iterations", 1));
    CHECK(solve(solver, problem) == CANTLE_ITERATION_LIMIT && isfinite(figure(solver, "objective")));
    OK(cantle_set_option(solver, "max_iterations", 100));
    OK(cantle_set_option(solver, "time_limit", 0));
    CHECK(solve(solver, problem) == CANTLE_TIME_LIMIT);
    OK(cantle_set_option(solver, "time_limit", INFINITY));
    OK(cantle_set_option(solver, "memory_limit", 1));
    FAILS(cantle_solver_solve(solver, large, NULL), MEMORY, "memory_limit");
    OK(cantle_set_option(solver, "memory_limit", 0));
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    OK(cantle_problem_destroy(problem));
    OK(cantle_problem_destroy(large));
}

int main(void) {
    cantle_solver *solver = new_solver();
    test_two_stages("schur");
    test_two_stages("ipm");
    test_quadratic(solver);
    test_rays(solver);
    test_explain(solver);
    test_limits(solver);
    OK(cantle_solver_destroy(solver));
    return 0;
}
