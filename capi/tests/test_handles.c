/* Handles that are null, stale or of the wrong type, and calls out of order. */
#include "check.h"

static void refused_everywhere(void *h, const char *words) {
    double number = 0;
    int64_t index = 0;
    char text[8];
    cantle_shape shape = {.size = sizeof shape};
    cantle_iteration iteration = {.size = sizeof iteration};
    FAILS(cantle_set_option(h, "threads", 1), HANDLE, words);
    FAILS(cantle_set_option_text(h, "threads", "1"), HANDLE, words);
    FAILS(cantle_get_option(h, "threads", &number), HANDLE, words);
    FAILS(cantle_get_option_text(h, "threads", text, 8, NULL), HANDLE, words);
    FAILS(cantle_get_figure(h, "threads", &number), HANDLE, words);
    FAILS(cantle_get_figure_text(h, "threads", text, 8, NULL), HANDLE, words);
    FAILS(cantle_set_log(h, NULL, NULL), HANDLE, words);
    FAILS(cantle_set_progress(h, NULL, NULL), HANDLE, words);
    FAILS(cantle_problem_destroy(h), HANDLE, words);
    FAILS(cantle_problem_read(h, "a.mps"), HANDLE, words);
    FAILS(cantle_problem_write(h, "a.mps"), HANDLE, words);
    FAILS(cantle_problem_define(h, NULL, CANTLE_MINIMIZE, 0), HANDLE, words);
    FAILS(cantle_problem_add_scenario(h, 1, NULL), HANDLE, words);
    FAILS(cantle_problem_add_variant(h, 1, 0, 0, NULL, NULL, NULL, NULL), HANDLE, words);
    FAILS(cantle_problem_get_shape(h, CANTLE_WHOLE, &shape), HANDLE, words);
    FAILS(cantle_problem_get_vector(h, CANTLE_WHOLE, CANTLE_COST, &number, 1), HANDLE, words);
    FAILS(cantle_problem_get_matrix(h, CANTLE_WHOLE, CANTLE_A, &index, 1, &index, &number, 1), HANDLE, words);
    FAILS(cantle_problem_get_name(h, CANTLE_ROW_NAME, 0, text, 8, NULL), HANDLE, words);
    FAILS(cantle_solver_destroy(h), HANDLE, words);
    FAILS(cantle_solver_solve(h, h, NULL), HANDLE, words);
    FAILS(cantle_solver_interrupt(h), HANDLE, words);
    FAILS(cantle_solver_get_vector(h, CANTLE_WHOLE, CANTLE_X, &number, 1), HANDLE, words);
    FAILS(cantle_solver_get_iteration(h, 0, &iteration), HANDLE, words);
    FAILS(cantle_solver_write(h, "a.json"), HANDLE, words);
    FAILS(cantle_saddle_destroy(h), HANDLE, words);
    FAILS(cantle_saddle_factor(h, 1, 0, &number, 1, NULL, 0, NULL, 0), HANDLE, words);
    FAILS(cantle_saddle_factor_in_place(h, 1, 0, &number, 1), HANDLE, words);
    FAILS(cantle_saddle_solve(h, 1, &number, 1, &number, 1), HANDLE, words);
    FAILS(cantle_ldl_destroy(h), HANDLE, words);
    FAILS(cantle_ldl_analyse(h, NULL, NULL, NULL), HANDLE, words);
    FAILS(cantle_ldl_factor(h, NULL, NULL, NULL), HANDLE, words);
    FAILS(cantle_ldl_solve(h, 1, &number, 1, &number, 1), HANDLE, words);
    FAILS(cantle_ldl_add_schur(h, 1, 0, 1, &number, 1), HANDLE, words);
}

static void test_null_and_unset(void) {
    int stranger = 0;
    refused_everywhere(NULL, "null");
    refused_everywhere((void *)8, "");
    refused_everywhere(&stranger, "never created");
    FAILS(cantle_problem_create(NULL), INVALID, "null");
}

static void test_stale_handle_is_not_reused(void) {
    cantle_solver *stale = new_solver();
    OK(cantle_solver_destroy(stale));
    for (int k = 0; k < 10000; k++) {
        cantle_solver *fresh = new_solver();
        CHECK(fresh != stale);
        OK(cantle_solver_destroy(fresh));
    }
    FAILS(cantle_solver_destroy(stale), HANDLE, "destroyed");
    refused_everywhere(stale, "");
}

static void test_wrong_type(void) {
    cantle_problem *problem = newsvendor(2);
    cantle_solver *solver = new_solver();
    cantle_saddle *saddle;
    OK(cantle_saddle_create(&saddle));
    FAILS(cantle_solver_destroy((cantle_solver *)problem), HANDLE, "a cantle_problem was given where a cantle_solver");
    FAILS(cantle_solver_solve(solver, (cantle_problem *)solver, NULL), HANDLE, "cantle_problem is needed");
    FAILS(cantle_ldl_solve((cantle_ldl *)saddle, 0, NULL, 0, NULL, 0), HANDLE, "cantle_ldl is needed");
    OK(cantle_saddle_destroy(saddle));
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

static void test_out_of_order(void) {
    cantle_problem *problem;
    cantle_solver *solver = new_solver();
    const cantle_block block = {.size = sizeof block};
    double x;
    OK(cantle_problem_create(&problem));
    FAILS(cantle_problem_add_scenario(problem, 1, &block), STATE, "define");
    FAILS(cantle_problem_write(problem, "never.mps"), STATE, "empty");
    FAILS(cantle_solver_solve(solver, problem, NULL), STATE, "empty");
    FAILS(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_X, &x, 1), STATE, "no result");
    FAILS(cantle_solver_write(solver, "never.json"), STATE, "no result");
    CHECK(figure_has(solver, "status", "unsolved") && isnan(figure(solver, "objective")));
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

int main(void) {
    CHECK(strcmp(cantle_version(), CANTLE_VERSION) == 0 && strcmp(cantle_last_error(), "") == 0);
    test_null_and_unset();
    test_stale_handle_is_not_reused();
    test_wrong_type();
    test_out_of_order();
    return 0;
}
