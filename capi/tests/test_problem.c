/* Building problems, and reading them back. */
#include "check.h"

static void check_vector(const cantle_problem *problem, int64_t part, int array, const double *want, int64_t n) {
    double got[16];
    OK(cantle_problem_get_vector(problem, part, array, got, n));
    CHECK(near(got, want, n, 0));
}

static void check_matrix(const cantle_problem *problem, int64_t part, int array, const cantle_matrix *want) {
    int64_t start[16], index[16], entries = want->start[want->columns];
    double value[16];
    OK(cantle_problem_get_matrix(problem, part, array, start, want->columns + 1, index, value, entries));
    CHECK(memcmp(start, want->start, (size_t)(want->columns + 1) * sizeof *start) == 0);
    CHECK(memcmp(index, want->index, (size_t)entries * sizeof *index) == 0 && near(value, want->value, entries, 0));
}

static void test_input_is_copied_and_tidied(void) {
    double upper[] = {1e20, 4};
    const cantle_matrix A = {sizeof A, 2, 2, (int64_t[]){0, 3, 3}, (int64_t[]){1, 0, 1}, (double[]){1, 2, 4}};
    const cantle_matrix Q = {sizeof Q, 2, 2, (int64_t[]){0, 1, 3}, (int64_t[]){0, 0, 1}, (double[]){-2, 1, -3}};
    const cantle_block block = {.size = sizeof block, .columns = 2, .rows = 2, .upper = upper, .Q = &Q, .A = &A};
    cantle_problem *problem;
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_define(problem, &block, CANTLE_MAXIMIZE, 2.5));
    upper[1] = NAN;
    FAILS(cantle_problem_define(problem, &block, CANTLE_MINIMIZE, 0), INVALID, "upper[1] is NaN");

    CHECK(figure(problem, "maximize") == 1 && figure(problem, "offset") == 2.5);
    check_vector(problem, CANTLE_WHOLE, CANTLE_LOWER, (double[]){0, 0}, 2);
    check_vector(problem, CANTLE_WHOLE, CANTLE_UPPER, (double[]){INFINITY, 4}, 2);
    check_vector(problem, CANTLE_FIRST_STAGE, CANTLE_ROW_LOWER, (double[]){-INFINITY, -INFINITY}, 2);
    check_matrix(problem, CANTLE_WHOLE, CANTLE_A, &(cantle_matrix){0, 2, 2, (int64_t[]){0, 2, 2}, (int64_t[]){0, 1}, (double[]){2, 5}});
    check_matrix(problem, CANTLE_WHOLE, CANTLE_Q, &(cantle_matrix){0, 2, 2, (int64_t[]){0, 2, 3}, (int64_t[]){0, 1, 1}, Q.value});
    OK(cantle_problem_destroy(problem));
}

static void test_parts(void) {
    cantle_problem *problem = newsvendor(2);
    cantle_shape shape = {.size = sizeof shape};
    char name[16];
    check_vector(problem, CANTLE_WHOLE, CANTLE_COST, (double[]){1, -1.5, -1.5}, 3);
    OK(cantle_problem_add_variant(problem, 0.25, 1, 1, (int[]){CANTLE_T}, (int64_t[]){0}, (int64_t[]){0}, (double[]){-9}));
    check_vector(problem, 2, CANTLE_UPPER, (double[]){2}, 1);
    check_vector(problem, CANTLE_WHOLE, CANTLE_COST, (double[]){1, -1.5, -1.5, -0.75}, 4);
    check_matrix(problem, CANTLE_WHOLE, CANTLE_A, &(cantle_matrix){0, 3, 4, (int64_t[]){0, 3, 4, 5, 6},
                 (int64_t[]){0, 1, 2, 0, 1, 2}, (double[]){-1, -1, -9, 1, 1, 1}});

    OK(cantle_problem_get_shape(problem, 2, &shape));
    CHECK(shape.columns == 1 && shape.rows == 1 && shape.A_entries == 1 && shape.T_entries == 1 && shape.probability == 0.25);
    OK(cantle_problem_get_shape(problem, CANTLE_WHOLE, &shape));
    CHECK(shape.columns == 4 && shape.rows == 3 && shape.A_entries == 6 && shape.T_entries == 0);
    CHECK(figure(problem, "scenarios") == 3 && figure(problem, "columns") == 4 && figure(problem, "rows") == 3);
    OK(cantle_problem_get_name(problem, CANTLE_ROW_NAME, 2, name, sizeof name, NULL));
    CHECK(strcmp(name, "r0@2") == 0);
    OK(cantle_problem_destroy(problem));
}

static void test_bad_arguments(void) {
    cantle_problem *problem = newsvendor(2);
    cantle_matrix A = {sizeof A, 1, 1, (int64_t[]){0, 1}, NULL, (double[]){1}};
    cantle_block block = {.size = sizeof block, .columns = 1, .rows = 2, .A = &A};
    double x[3] = {0};
    FAILS(cantle_problem_add_scenario(problem, 1, NULL), INVALID, "scenario is null");
    FAILS(cantle_problem_add_scenario(problem, 1, &block), INVALID, "scenario 2: A.index is null");
    A.index = (int64_t[]){1LL << 32};
    FAILS(cantle_problem_add_scenario(problem, 1, &block), INVALID, "A.index[0] is 4294967296");
    A.index = (int64_t[]){0};
    FAILS(cantle_problem_add_scenario(problem, 1, &block), INVALID, "A is 1 × 1, but the block needs 2 × 1");
    A.start = (int64_t[]){0, INT64_MAX};
    FAILS(cantle_problem_add_scenario(problem, 1, &block), INVALID, "A.index cannot have");
    block.columns = -1;
    FAILS(cantle_problem_add_scenario(problem, 1, &block), INVALID, "scenario.columns is -1");
    FAILS(cantle_problem_define(problem, &block, 0, 0), INVALID, "sense is 0");
    FAILS(cantle_problem_add_variant(problem, 1, 0, 1, (int[]){CANTLE_ROW_UPPER}, NULL, NULL, x), INVALID, "row is null");
    FAILS(cantle_problem_add_variant(problem, 1, 0, 1, (int[]){CANTLE_X}, NULL, NULL, x), INVALID, "array is 100");
    FAILS(cantle_problem_get_vector(problem, CANTLE_WHOLE, CANTLE_COST, x, 2), INVALID, "3 are needed");
    FAILS(cantle_problem_get_vector(problem, 2, CANTLE_COST, x, 3), INVALID, "part is 2");
    FAILS(cantle_problem_get_vector(problem, 0, CANTLE_A, x, 3), INVALID, "array is 6");
    FAILS(cantle_problem_get_name(problem, CANTLE_COLUMN_NAME, 3, NULL, 0, NULL), INVALID, "3 columns");
    FAILS(cantle_problem_read(problem, "absent.mps"), FILE, "absent.mps");

    OK(cantle_set_option(problem, "memory_limit", 1));
    block = (cantle_block){.size = sizeof block, .columns = 2000000000};
    FAILS(cantle_problem_define(problem, &block, CANTLE_MINIMIZE, 0), MEMORY, "memory_limit");
    check_vector(problem, CANTLE_WHOLE, CANTLE_UPPER, (double[]){INFINITY, 1, 2}, 3);
    OK(cantle_problem_destroy(problem));
}

static void test_files(const char *depots) {
    cantle_problem *problem;
    char name[16];
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_read(problem, depots));
    CHECK(figure(problem, "scenarios") == 54 && figure_has(problem, "name", "DEPOTS"));
    check_vector(problem, 53, CANTLE_ROW_LOWER, (double[]){-INFINITY, -INFINITY, 90, 110, 80}, 5);
    OK(cantle_problem_add_variant(problem, 0, 53, 0, NULL, NULL, NULL, NULL));
    FAILS(cantle_problem_write(problem, "depots.CSV.gz"), INVALID, "MPS or LP only");
    OK(cantle_problem_write(problem, "depots_flat.lp.gz"));
    OK(cantle_problem_write(problem, "depots_flat.mps"));
    OK(cantle_problem_read(problem, "depots_flat.mps"));
    CHECK(remove("depots_flat.mps") == 0 && figure(problem, "scenarios") == 0 && figure(problem, "columns") == 2 + 55 * 7);
    OK(cantle_problem_get_name(problem, CANTLE_COLUMN_NAME, 1, name, sizeof name, NULL));
    CHECK(strcmp(name, "STOCK_S") == 0);
    OK(cantle_set_option(problem, "scenarios", 3));
    OK(cantle_problem_read(problem, "depots_flat.lp.gz"));
    CHECK(remove("depots_flat.lp.gz") == 0 && figure(problem, "columns") == 2 + 55 * 7);
    CHECK(figure_has(problem, "warnings", "no scenarios to sample"));
    OK(cantle_problem_read(problem, depots));
    CHECK(!figure_has(problem, "warnings", "sample"));
    OK(cantle_problem_destroy(problem));
}

static void test_a_sense_that_came_too_late(void) {
    cantle_problem *problem = newsvendor(10);
    cantle_solver *solver = new_solver();
    OK(cantle_set_option_text(problem, "sense", "max"));
    FAILS(cantle_solver_solve(solver, problem, NULL), INVALID, "the option sense is max");
    FAILS(cantle_problem_write(problem, "late.mps"), INVALID, "the option sense is max");
    OK(cantle_set_option_text(problem, "sense", "min"));
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

int main(void) {
    test_input_is_copied_and_tidied();
    test_parts();
    test_bad_arguments();
    test_a_sense_that_came_too_late();
    test_files(EXAMPLES "/depots.cor");
    return 0;
}
