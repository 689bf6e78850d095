/* What is said of handles that are null, stale or of the wrong type, and of calls out of order. */
#include "check.h"

static void test_null_and_unset(void) {
    int stranger = 0;
    FAILS(cantle_set_option(NULL, "threads", 1), HANDLE, "the handle is null");
    FAILS(cantle_problem_read(NULL, "a.mps"), HANDLE, "the cantle_problem is null");
    FAILS(cantle_ldl_destroy((cantle_ldl *)&stranger), HANDLE, "never created");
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
