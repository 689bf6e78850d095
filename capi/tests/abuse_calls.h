/* One good call of each function of cantle.h, on the handles that test_abuse.c prepares. */
#ifndef CANTLE_TESTS_ABUSE_CALLS_H
#define CANTLE_TESTS_ABUSE_CALLS_H

#include "abuse.h"

static cantle_problem *flat;     /* two columns, one row and no scenarios; the other problem is a newsvendor */
static cantle_problem *tree;     /* one node */
static cantle_solver *explainer; /* has found one row in conflict */
static void *made;               /* by a call of _create */

static void *flat_problem(void) { return any(typed(PROBLEM, flat)); }

static void *tree_problem(void) { return any(typed(PROBLEM, tree)); }

static void *explaining_solver(void) { return any(typed(SOLVER, explainer)); }

static void *comm_or_none(void) {
    ONE_OF(address, "bad handle", CODE(HANDLE), typed(COMM, attempt.live[COMM]), WILD, &attempt);
}

static int add_nothing(void *context, double *values, int count, int op) {
    (void)context, (void)values, (void)count, (void)op;
    return 0;
}

static int contribute_nothing(void *context, int64_t first, int64_t count, double *panel, int64_t ld) {
    (void)context, (void)first, (void)count, (void)panel, (void)ld;
    return 0;
}

static cantle_comm_table *table(void) {
    const int turn = due("table", 4, CODE(INVALID));
    return required(STRUCT(cantle_comm_table, .rank = turn == 0 ? -1 : turn == 1, .ranks = turn != 2,
                           .allreduce = turn == 3 ? NULL : add_nothing));
}

/* The 2 x 2 matrix 2 I, or its first column. */
static cantle_matrix *matrix(int64_t columns) {
    const int turn = due("column starts", 4, CODE(INVALID));
    const int64_t last = turn == 0 ? -1 : turn == 1 ? INT64_MAX : turn == 2 ? INT64_MIN : columns;
    const int64_t start[] = {turn == 3, columns == 1 ? last : 1, last};
    return optional(STRUCT(cantle_matrix, .rows = size(2), .columns = size(columns),
                           .start = required(on_heap(start, (size_t)(columns + 1) * sizeof *start)),
                           .index = required(ARRAY(int64_t, position(0), 1)),
                           .value = optional(ARRAY(double, real(2), 2))));
}

static cantle_block *block(int is_scenario) {
    return required(STRUCT(cantle_block, .columns = size(2), .rows = size(2), .cost = optional(ARRAY(double, 1, real(1))),
                           .lower = optional(ARRAY(double, 0, bound(0))), .upper = optional(ARRAY(double, 1, bound(1))),
                           .row_lower = optional(ARRAY(double, 0, bound(0))),
                           .row_upper = optional(ARRAY(double, 1, bound(1))), .Q = matrix(2), .A = matrix(2),
                           .T = is_scenario ? matrix(1) : NULL));
}

/* A child of block(0). */
static cantle_block *node(void) { return required(STRUCT(cantle_block, .rows = size(2), .T = matrix(2))); }

static int64_t entry(void) { ONE_OF(int64_t, "index", CODE(INVALID), 0, -1, INT64_MIN); }
static int64_t sign(void) { ONE_OF(int64_t, "sign", CODE(INVALID), 1, 0, 2, 257); }
static int64_t block_number(void) { ONE_OF(int64_t, "block", CODE(INVALID), 1, -1, BIT(32) + 1); }

#define TEXT_OUTPUT(text) optional(OUTPUT(char, sizeof text)), room(sizeof text), optional(ARRAY(int64_t, 0))
#define ONE_CHANGE \
    size(1), required(ARRAY(int, choice(CANTLE_T))), required(ARRAY(int64_t, position(0))), \
        required(ARRAY(int64_t, position(0))), required(ARRAY(double, real(-1)))
#define ONE_VARIANT(field) \
    size(1), size(1), required(ARRAY(int, choice(field))), required(ARRAY(int64_t, position(0))), \
        required(ARRAY(int64_t, position(0))), required(ARRAY(double, real(-1)))
#define SADDLE_MATRIX(last) required(ARRAY(double, 2, 0, 1, 0, 2, 1, 0, 0, last)), stride(3)
#define SIDES(n, ...) size(1), required(ARRAY(double, __VA_ARGS__)), stride(n), required(ARRAY(double, [n - 1] = 0)), stride(n)

/* X(name, the handle that it needs for itself, its code on handles that are still empty, arguments) */
#define CALLS(X) \
    X(set_option, ANY, OK, any(subject), word("threads"), real(1)) \
    X(set_option_text, ANY, OK, any(subject), word("threads"), word("1")) \
    X(get_option, ANY, OK, any(subject), word("threads"), required(OUTPUT(double, 1))) \
    X(get_option_text, ANY, OK, any(subject), word("method"), TEXT_OUTPUT("auto")) \
    X(get_figure, ANY, OK, any(subject), word("gap"), required(OUTPUT(double, 1))) \
    X(get_figure_text, ANY, OK, any(subject), word("ranks"), TEXT_OUTPUT("1")) \
    X(describe_option, NONE, OK, entry(), required(STRUCT(cantle_description, .name = WILD))) \
    X(describe_figure, NONE, OK, entry(), required(STRUCT(cantle_description, .name = WILD))) \
    X(set_log, ANY, OK, any(subject), NULL, WILD) \
    X(set_progress, ANY, OK, any(subject), NULL, WILD) \
    X(set_comm, ANY, OK, any(subject), comm_or_none()) \
\
    X(comm_create, NONE, OK, required(&made), table()) \
    X(comm_destroy, COMM, OK, handle(COMM)) \
    X(comm_test, COMM, OK, handle(COMM)) \
\
    X(problem_create, NONE, OK, required(&made)) \
    X(problem_destroy, PROBLEM, OK, handle(PROBLEM)) \
    X(problem_read, PROBLEM, OK, handle(PROBLEM), path(EXAMPLES "/depots.cor")) \
    X(problem_write, PROBLEM, ERROR_STATE, handle(PROBLEM), path("abuse.mps")) \
    X(problem_define, PROBLEM, OK, handle(PROBLEM), block(0), choice(CANTLE_MINIMIZE), real(1)) \
    X(problem_define_tree, PROBLEM, OK, handle(PROBLEM), size(2), required(ARRAY(int64_t, position(-1), position(0))), \
      required(ARRAY(double, real(1), real(0.5))), required(ARRAY(const cantle_block *, block(0), node())), \
      choice(CANTLE_MINIMIZE), real(1)) \
    X(problem_get_nodes, NONE, ERROR_STATE, tree_problem(), 0, required(OUTPUT(int64_t, 4)), room(4)) \
    X(problem_add_scenario, PROBLEM, ERROR_STATE, handle(PROBLEM), real(0.5), block(1)) \
    X(problem_add_variant, PROBLEM, ERROR_STATE, handle(PROBLEM), real(0.5), position(0), ONE_CHANGE) \
    X(problem_add_variants, PROBLEM, ERROR_STATE, handle(PROBLEM), required(ARRAY(double, real(0.5))), position(0), \
      ONE_VARIANT(CANTLE_T)) \
    X(problem_reduce, PROBLEM, ERROR_STATE, handle(PROBLEM), size(2)) \
    X(problem_read_first_stage, PROBLEM, ERROR_STATE, handle(PROBLEM), path("decision.json"), required(OUTPUT(double, 1)), room(1)) \
    X(problem_update, PROBLEM, ERROR_STATE, handle(PROBLEM), position(0), ONE_CHANGE) \
    X(problem_set_values, PROBLEM, ERROR_STATE, handle(PROBLEM), position(0), choice(CANTLE_COST), \
      required(ARRAY(double, real(1))), size(room(1))) \
    X(problem_set_integers, PROBLEM, ERROR_STATE, handle(PROBLEM), position(CANTLE_FIRST_STAGE), \
      required(ARRAY(uint8_t, 1)), size(room(1))) \
    X(problem_get_integers, PROBLEM, ERROR_STATE, handle(PROBLEM), position(CANTLE_WHOLE), \
      required(OUTPUT(uint8_t, 11)), room(11)) \
    X(problem_set_blocks, PROBLEM, ERROR_STATE, flat_problem(), optional(ARRAY(int64_t, 0, block_number())), size(room(2))) \
    X(problem_set_share, PROBLEM, ERROR_STATE, flat_problem(), choice(CANTLE_SHARE_ROWS)) \
    X(problem_get_shape, PROBLEM, ERROR_STATE, handle(PROBLEM), position(0), required(STRUCT(cantle_shape, .rows = 0))) \
    X(problem_get_vector, PROBLEM, ERROR_STATE, handle(PROBLEM), position(CANTLE_WHOLE), choice(CANTLE_COST), \
      required(OUTPUT(double, 11)), room(11)) \
    X(problem_get_matrix, PROBLEM, ERROR_STATE, handle(PROBLEM), position(CANTLE_WHOLE), choice(CANTLE_A), \
      required(OUTPUT(int64_t, 12)), room(12), required(OUTPUT(int64_t, 20)), required(OUTPUT(double, 20)), room(20)) \
    X(problem_get_name, PROBLEM, ERROR_STATE, handle(PROBLEM), choice(CANTLE_COLUMN_NAME), position(0), TEXT_OUTPUT("x0")) \
    X(problem_set_names, PROBLEM, ERROR_STATE, handle(PROBLEM), position(CANTLE_FIRST_STAGE), choice(CANTLE_COLUMN_NAME), \
      required(ARRAY(address, optional("buy"))), size(room(1))) \
\
    X(solver_create, NONE, OK, required(&made)) \
    X(solver_destroy, SOLVER, OK, handle(SOLVER)) \
    X(solver_solve, SOLVER, ERROR_STATE, handle(SOLVER), handle(PROBLEM), optional(ARRAY(int, 0))) \
    X(solver_project, SOLVER, ERROR_STATE, handle(SOLVER), flat_problem(), optional(ARRAY(double, 1, real(0))), \
      size(room(2)), optional(ARRAY(int, 0))) \
    X(solver_explain, SOLVER, ERROR_STATE, handle(SOLVER), handle(PROBLEM), optional(ARRAY(int, 0))) \
    X(solver_get_members, SOLVER, ERROR_STATE, explaining_solver(), choice(CANTLE_MEMBER_ROWS), \
      optional(OUTPUT(int64_t, 1)), room(1), optional(ARRAY(int64_t, 0))) \
    X(solver_set_start, SOLVER, OK, handle(SOLVER), optional(ARRAY(double, [10] = real(1))), \
      optional(ARRAY(double, [9] = real(1))), optional(ARRAY(double, [10] = real(1))), size(11), size(10)) \
    X(solver_interrupt, NONE, OK, handle(SOLVER)) \
    X(solver_get_vector, SOLVER, ERROR_STATE, handle(SOLVER), position(CANTLE_WHOLE), choice(CANTLE_Y), \
      required(OUTPUT(double, 10)), room(10)) \
    X(solver_gather, SOLVER, ERROR_STATE, handle(SOLVER), choice(CANTLE_X), choice(0), required(OUTPUT(double, 11)), room(11)) \
    X(solver_get_blocks, SOLVER, ERROR_STATE, handle(SOLVER), required(OUTPUT(int64_t, 11)), room(11)) \
    X(solver_get_iteration, SOLVER, ERROR_STATE, handle(SOLVER), position(0), required(STRUCT(cantle_iteration, .gap = 0))) \
    X(solver_write, SOLVER, ERROR_STATE, handle(SOLVER), path("abuse.json")) \
    X(solver_solve_batch, SOLVER, ERROR_STATE, handle(SOLVER), flat_problem(), ONE_VARIANT(CANTLE_A), optional(ARRAY(int, 0))) \
    X(solver_evaluate, SOLVER, ERROR_STATE, handle(SOLVER), handle(PROBLEM), required(ARRAY(double, real(1))), size(room(1)), \
      optional(ARRAY(int, 0))) \
    X(solver_metrics, SOLVER, ERROR_STATE, handle(SOLVER), handle(PROBLEM), optional(ARRAY(int, 0))) \
    X(solver_confidence, SOLVER, ERROR_STATE, handle(SOLVER), handle(PROBLEM), optional(ARRAY(int, 0))) \
    X(solver_get_series, SOLVER, ERROR_STATE, handle(SOLVER), choice(CANTLE_OBJECTIVES), optional(OUTPUT(double, 10)), room(10), \
      optional(ARRAY(int64_t, 0))) \
\
    X(saddle_create, NONE, OK, required(&made)) \
    X(saddle_destroy, SADDLE, OK, handle(SADDLE)) \
    X(saddle_factor, SADDLE, OK, handle(SADDLE), size(2), size(1), required(ARRAY(double, 2, real(0), 0, 2)), stride(2), \
      required(ARRAY(double, 1, real(1))), stride(1), optional(ARRAY(double, real(1))), stride(1)) \
    X(saddle_factor_in_place, SADDLE, OK, handle(SADDLE), size(2), size(1), SADDLE_MATRIX(real(0))) \
    X(saddle_solve, SADDLE, ERROR_STATE, handle(SADDLE), SIDES(3, 1, 1, real(1))) \
    X(saddle_arrange, SADDLE, OK, handle(SADDLE), size(3), \
      required(STRUCT(cantle_layout, .ranks = position(1), .grid_rows = position(1), .grid_columns = position(1), \
                      .row_block = size(1), .column_block = size(1), .first_row = position(0), .first_column = position(0)))) \
    X(saddle_get_indices, SADDLE, ERROR_STATE, handle(SADDLE), required(OUTPUT(int64_t, 3)), room(3), \
      required(OUTPUT(int64_t, 3)), room(3)) \
    X(saddle_locate, SADDLE, ERROR_STATE, handle(SADDLE), position(2), position(1), required(OUTPUT(int, 1)), \
      required(OUTPUT(int64_t, 1)), required(OUTPUT(int64_t, 1))) \
    X(saddle_add_lower, SADDLE, ERROR_STATE, handle(SADDLE), position(2), contribute_nothing, WILD, SADDLE_MATRIX(0)) \
\
    X(ldl_create, NONE, OK, required(&made)) \
    X(ldl_destroy, LDL, OK, handle(LDL)) \
    X(ldl_analyze, LDL, OK, handle(LDL), required(matrix(2)), matrix(1), optional(ARRAY(int64_t, 1, position(0)))) \
    X(ldl_factor, LDL, OK, handle(LDL), required(matrix(2)), matrix(1), optional(ARRAY(int, 1, (int)sign()))) \
    X(ldl_solve, LDL, ERROR_STATE, handle(LDL), SIDES(2, 1, real(1))) \
    X(ldl_add_schur, LDL, ERROR_STATE, handle(LDL), real(1), position(0), position(1), required(ARRAY(double, 0)), stride(1))

/* subject is the handle for the functions that take any. */
#define DEFINE(name, needs, when_empty, ...) \
    static int call_##name(void *subject) { \
        (void)subject; \
        return cantle_##name(__VA_ARGS__); \
    }
CALLS(DEFINE)

static const struct call {
    const char *name;
    int (*make)(void *subject);
    enum kind needs;
    int when_empty;
} calls[] = {
#define LIST(name, needs, when_empty, ...) {"cantle_" #name, call_##name, needs, CANTLE_##when_empty},
    CALLS(LIST)};

#endif
