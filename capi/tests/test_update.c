/* Changing a problem and solving it again; linking rows, blocks, names and projections. */
#include "check.h"

static void check_objective(cantle_solver *solver, const cantle_problem *problem, double want) {
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    double got = figure(solver, "objective");
    CHECK(near(&got, &want, 1, 1e-7));
}

static void test_update(void) {
    cantle_problem *problem = newsvendor(10);
    cantle_solver *solver = new_solver();
    OK(cantle_set_option(solver, "warm_start", 1));
    OK(cantle_set_option(solver, "presolve", 0));
    check_objective(solver, problem, newsvendor_cost);
    CHECK(figure(solver, "analyses_reused") == 0 && figure(solver, "blocks") == 10);

    /* At the price 4.5 it pays to buy 8, of which 5.2 are sold. */
    OK(cantle_problem_set_values(problem, CANTLE_EVERY_SCENARIO, CANTLE_COST, (double[]){-4.5}, 1));
    check_objective(solver, problem, 8 - 4.5 * 5.2);
    CHECK(figure(solver, "analyses_reused") > 0);

    const int arrays[] = {CANTLE_UPPER, CANTLE_COST};
    const int64_t zeros[] = {0, 0};
    FAILS(cantle_problem_update(problem, CANTLE_FIRST_STAGE, 2, arrays, NULL, zeros, (double[]){1, NAN}), INVALID, "change 1");
    FAILS(cantle_problem_set_values(problem, CANTLE_WHOLE, CANTLE_COST, (double[]){1}, 1), INVALID, "11 values");
    check_objective(solver, problem, 8 - 4.5 * 5.2);
    OK(cantle_problem_update(problem, CANTLE_FIRST_STAGE, 2, arrays, NULL, zeros, (double[]){1, 2}));
    check_objective(solver, problem, 2 - 4.5);

    const double far[11] = {1e6, -1e6};
    FAILS(cantle_solver_set_start(solver, (double[]){NAN}, NULL, NULL, 1, 0), INVALID, "x[0]");
    OK(cantle_solver_set_start(solver, far, NULL, NULL, 3, 0));
    FAILS(cantle_solver_solve(solver, problem, NULL), INVALID, "3 columns");
    OK(cantle_solver_set_start(solver, far, far, NULL, 11, 10));
    check_objective(solver, problem, 2 - 4.5);
    OK(cantle_problem_add_variant(problem, 0.5, 0, 0, NULL, NULL, NULL, NULL)); /* the last solution no longer fits */
    check_objective(solver, problem, 2 - 1.5 * 4.5);

    char name[16];
    OK(cantle_problem_set_names(problem, CANTLE_EVERY_SCENARIO, CANTLE_COLUMN_NAME, (const char *[]){"sold"}, 1));
    FAILS(cantle_problem_set_names(problem, CANTLE_FIRST_STAGE, CANTLE_ROW_NAME, (const char *[]){"a"}, 1), INVALID, "0 rows");
    OK(cantle_problem_get_name(problem, CANTLE_COLUMN_NAME, 3, name, sizeof name, NULL));
    CHECK(strcmp(name, "sold@2") == 0);
    FAILS(cantle_problem_set_blocks(problem, zeros, 1), INVALID, "scenarios");
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

static const int64_t starts[] = {0, 1, 2}, firsts[] = {0, 0};
static const double ones[] = {1, 1}, three = 3;

/* Two scenarios that earn 1 and 2 a unit, for at most 2 units each and 3 together. */
static void test_linking_row(void) {
    const cantle_matrix F = {sizeof F, 1, 1, starts, firsts, ones};
    const cantle_block first = {.size = sizeof first, .rows = 1, .row_upper = &three};
    cantle_block scenario = {.size = sizeof scenario, .columns = 1, .cost = ones, .upper = (double[]){2}, .F = &F};
    cantle_problem *problem;
    cantle_solver *solver = new_solver();
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_define(problem, &first, CANTLE_MAXIMIZE, 0));
    OK(cantle_problem_add_scenario(problem, 1, &scenario));
    OK(cantle_problem_add_scenario(problem, 2, &scenario));
    check_objective(solver, problem, 1 + 4);
    OK(cantle_problem_update(problem, 0, 1, (int[]){CANTLE_F}, firsts, firsts, (double[]){2}));
    check_objective(solver, problem, 0.5 + 4);
    cantle_shape shape = {.size = sizeof shape};
    OK(cantle_problem_get_shape(problem, 1, &shape));
    CHECK(shape.F_entries == 1 && shape.probability == 2);
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

/* Maximise x + y subject to x + y <= 3. */
static void test_blocks_and_projection(void) {
    const cantle_matrix A = {sizeof A, 1, 2, starts, firsts, ones};
    const cantle_block block = {.size = sizeof block, .columns = 2, .rows = 1, .cost = ones, .row_upper = &three, .A = &A};
    cantle_problem *problem;
    cantle_solver *solver = new_solver();
    double x[2];
    int status;
    int64_t blocks[] = {1, -1};
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_define(problem, &block, CANTLE_MAXIMIZE, 0));
    OK(cantle_solver_project(solver, problem, (double[]){1, 0}, 2, &status));
    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_X, x, 2));
    CHECK(status == CANTLE_OPTIMAL && near(x, (double[]){2, 1}, 2, 1e-7) && figure(solver, "projection_confirmed") == 1);
    OK(cantle_solver_project(solver, problem, NULL, 0, NULL));
    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_X, x, 2));
    CHECK(near(x, (double[]){1.5, 1.5}, 2, 1e-7) && figure(solver, "projection_confirmed") == 1);
    FAILS(cantle_solver_project(solver, problem, x, 1, &status), INVALID, "has 1 columns");
    CHECK(status == CANTLE_UNSOLVED);

    FAILS(cantle_problem_set_blocks(problem, blocks, 2), INVALID, "blocks[1]");
    OK(cantle_problem_set_blocks(problem, (int64_t[]){1, 2}, 2));
    FAILS(cantle_problem_set_share(problem, CANTLE_SHARE_ROWS), INVALID, "block numbers");
    OK(cantle_set_option_text(solver, "method", "schur"));
    check_objective(solver, problem, 3);
    OK(cantle_solver_get_blocks(solver, blocks, 2));
    CHECK(blocks[0] == 1 && blocks[1] == 2 && figure(solver, "blocks") == 2);
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

static void test_a_rank_without_scenarios(void) {
    cantle_problem *problem = newsvendor(0);
    double cost = 5;
    OK(cantle_problem_set_values(problem, CANTLE_EVERY_SCENARIO, CANTLE_COST, &cost, 1));
    OK(cantle_problem_update(problem, CANTLE_EVERY_SCENARIO, 1, (int[]){CANTLE_COST}, NULL, (int64_t[]){0}, &cost));
    OK(cantle_problem_set_names(problem, CANTLE_EVERY_SCENARIO, CANTLE_ROW_NAME, (const char *[]){"stock"}, 1));
    OK(cantle_problem_get_vector(problem, CANTLE_WHOLE, CANTLE_COST, &cost, 1));
    CHECK(cost == 1);
    OK(cantle_problem_destroy(problem));
}

int main(void) {
    test_a_rank_without_scenarios();
    test_update();
    test_linking_row();
    test_blocks_and_projection();
    return 0;
}
