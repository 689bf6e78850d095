/* Problems and solvers over MPI processes. */
#include "check_mpi.h"

enum { DEMANDS = 10 };

/* More ranks than this only check solutions, since they may have to take turns on the cores. */
enum { FEW_RANKS = 3 };

/* Rank r holds the demands above start(r): ever more of them, and with many ranks at first none. */
static int start(int r) { return DEMANDS * r * r / (ranks * ranks); }

static cantle_problem *newsvendor_share(void) { return newsvendor_between(start(rank), start(rank + 1), DEMANDS); }

static cantle_solver *solver_on(const cantle_comm *comm) {
    cantle_solver *solver = new_solver();
    OK(cantle_set_comm(solver, comm));
    return solver;
}

static const double sales[] = {7, 1, 2, 3, 4, 5, 6, 7, 7, 7, 7}; /* after the purchase */

static void test_solution(const cantle_comm *comm, const char *layout) {
    cantle_problem *problem = newsvendor_share();
    cantle_solver *solver = solver_on(comm);
    OK(cantle_set_option_text(solver, "schur_layout", layout));
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    double objective = figure(solver, "objective"), x[DEMANDS + 1] = {0};
    CHECK(near(&objective, &newsvendor_cost, 1, 1e-8));
    CHECK(figure(solver, "ranks") == ranks && figure(solver, "first_scenario") == start(rank));
    CHECK(figure(solver, "total_columns") == DEMANDS + 1 && figure(solver, "total_rows") == DEMANDS);

    OK(cantle_solver_get_vector(solver, CANTLE_WHOLE, CANTLE_X, x, COUNT(x)));
    CHECK(near(x, sales, 1, 1e-6) && near(x + 1, sales + 1 + start(rank), start(rank + 1) - start(rank), 1e-6));
    OK(cantle_solver_gather(solver, CANTLE_X, ranks - 1, last ? x : NULL, last ? COUNT(x) : 0));
    CHECK(!last || near(x, sales, COUNT(x), 1e-6));
    OK(cantle_solver_gather(solver, CANTLE_X, CANTLE_EVERY_RANK, x, COUNT(x)));
    CHECK(near(x, sales, COUNT(x), 1e-6));
    FAILS(cantle_solver_gather(solver, CANTLE_X, CANTLE_EVERY_RANK, x, COUNT(x) - last), INVALID, "room");
    FAILS(cantle_solver_gather(solver, CANTLE_RAY_X, 0, x, COUNT(x)), STATE, "ray");
    FAILS(cantle_solver_write(solver, "/no/such/folder/x.csv"), FILE, "folder");

    if (ranks <= FEW_RANKS) {
        OK(cantle_set_option(solver, "warm_start", 1));
        CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
        objective = figure(solver, "objective");
        CHECK(near(&objective, &newsvendor_cost, 1, 1e-8));
    }
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

static void test_scatter(const cantle_comm *comm) {
    cantle_problem *problem = rank == 0 ? newsvendor(DEMANDS) : NULL;
    cantle_solver *solver = solver_on(comm);
    OK(cantle_set_option(solver, "scatter", 1));
    OK(cantle_set_option(solver, "warm_start", 1));
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    double objective = figure(solver, "objective"), x[DEMANDS + 1];
    CHECK(near(&objective, &newsvendor_cost, 1, 1e-8));
    OK(cantle_solver_gather(solver, CANTLE_X, CANTLE_EVERY_RANK, x, COUNT(x)));
    CHECK(near(x, sales, COUNT(x), 1e-6));
    OK(cantle_solver_destroy(solver));
    if (problem)
        OK(cantle_problem_destroy(problem));
}

static cantle_solver *to_interrupt;

static int interrupting_allreduce(void *context, double *values, int count, int op) {
    if (to_interrupt)
        OK(cantle_solver_interrupt(to_interrupt));
    to_interrupt = NULL;
    return cantle_mpi_allreduce(context, values, count, op);
}

/* A rank may wait long for the others to join a solve. An interrupt in that time counts. */
static void test_interrupt_while_waiting(void) {
    cantle_comm_table table = {.size = sizeof table, .allreduce = interrupting_allreduce, .rank = rank, .ranks = ranks,
                               .context = cantle_mpi_table(MPI_COMM_WORLD).context};
    cantle_comm *comm;
    OK(cantle_comm_create(&comm, &table));
    cantle_problem *problem = newsvendor_share();
    cantle_solver *solver = solver_on(comm);
    to_interrupt = last ? solver : NULL;
    CHECK(solve(solver, problem) == CANTLE_INTERRUPTED);
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
    OK(cantle_comm_destroy(comm));
}

/* Maximise the sum of two columns a rank, which is at most 6 a rank; or make each rank's one row
 * bound it by 6 (ranks - rank). The solution of least norm has every column at 3. */
static void test_share(const cantle_comm *comm, int share) {
    const int by_rows = share == CANTLE_SHARE_ROWS;
    const double ones[] = {1, 1}, limit = by_rows ? 6 * (ranks - rank) : 6 * ranks;
    const cantle_matrix A = {sizeof A, 1, 2, (int64_t[]){0, 1, 2}, (int64_t[]){0, 0}, ones};
    const cantle_block block = {.size = sizeof block, .columns = 2, .rows = 1, .cost = ones, .row_upper = &limit, .A = &A};
    cantle_problem *problem;
    cantle_solver *solver = solver_on(comm);
    OK(cantle_problem_create(&problem));
    OK(cantle_problem_define(problem, &block, CANTLE_MAXIMIZE, 0));
    OK(cantle_problem_set_share(problem, share));
    CHECK(solve(solver, problem) == CANTLE_OPTIMAL);
    double x[2 * FEW_RANKS], y[FEW_RANKS];
    const int columns = by_rows ? 2 : 2 * ranks, rows = by_rows ? ranks : 1;
    CHECK(figure(solver, "total_columns") == columns && figure(solver, "total_rows") == rows);
    OK(cantle_solver_gather(solver, CANTLE_X, CANTLE_EVERY_RANK, x, COUNT(x)));
    OK(cantle_solver_gather(solver, CANTLE_Y, CANTLE_EVERY_RANK, y, COUNT(y)));
    CHECK(near(x, (double[]){3, 3, 3, 3, 3, 3}, columns, 1e-7) && near(y + rows - 1, ones, 1, 1e-7));
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

static int stop(void *context, const cantle_iteration *latest) {
    (void)context;
    return latest->number >= 1;
}

static void test_one_rank_fails(const cantle_comm *comm) {
    cantle_problem *problem = newsvendor_share();
    cantle_solver *solver = solver_on(comm);
    FAILS(cantle_solver_solve(solver, last ? NULL : problem, NULL), HANDLE, "null");

    OK(cantle_set_progress(solver, last ? stop : NULL, NULL));
    CHECK(solve(solver, problem) == CANTLE_INTERRUPTED);
    OK(cantle_set_progress(solver, NULL, NULL));
    OK(cantle_set_option(solver, "time_limit", last ? 0 : INFINITY));
    CHECK(solve(solver, problem) == CANTLE_TIME_LIMIT);
    OK(cantle_set_option(solver, "time_limit", INFINITY));

    cantle_problem *large = newsvendor_between(0, last ? 30000 : 1, 30000);
    OK(cantle_set_option(solver, "memory_limit", 1));
    FAILS(cantle_solver_solve(solver, large, NULL), MEMORY, "memory_limit");
    OK(cantle_set_option(solver, "memory_limit", 0));
    OK(cantle_problem_destroy(large));

    if (ranks > 1) {
        OK(cantle_problem_set_values(problem, CANTLE_FIRST_STAGE, CANTLE_COST, (double[]){1 + last}, 1));
        FAILS(cantle_solver_solve(solver, problem, NULL), INVALID, "first stage's cost");
        OK(cantle_problem_read(problem, EXAMPLES "/depots.cor"));
        FAILS(cantle_solver_solve(solver, problem, NULL), INVALID, "was read or defined as rank 0 of 1");
    }
    OK(cantle_set_comm(problem, comm));
    FAILS(cantle_problem_read(problem, last ? "missing.mps" : EXAMPLES "/depots.cor"), FILE, "missing.mps");
    FAILS(cantle_problem_read(problem, last ? NULL : EXAMPLES "/depots.cor"), INVALID, "path");
    if (ranks > 1) {
        OK(cantle_problem_read(problem, EXAMPLES "/depots.cor"));
        FAILS(cantle_problem_write(problem, "never.mps"), INVALID, "only its share");
    }
    OK(cantle_solver_destroy(solver));
    OK(cantle_problem_destroy(problem));
}

static int broadcast_nothing(void *context, double *values, int count, int root) {
    (void)context, (void)values, (void)count, (void)root;
    return 0;
}

static int failures;

static int fail_allreduce(void *context, double *values, int count, int op) {
    (void)context, (void)values, (void)count, (void)op;
    return ++failures;
}

static void test_bad_tables(void) {
    cantle_comm *comm;
    cantle_comm_table table = cantle_mpi_table(MPI_COMM_WORLD);
    FAILS(cantle_comm_create_mpi(&comm, MPI_COMM_NULL), INVALID, "size");
    CHECK(comm == NULL);
    if (ranks == 1)
        return;
    table.broadcast = broadcast_nothing;
    OK(cantle_comm_create(&comm, &table));
    FAILS(cantle_comm_test(comm), INVALID, "broadcast");
    OK(cantle_comm_destroy(comm));

    table.allreduce = fail_allreduce;
    table.allgatherv = NULL;
    OK(cantle_comm_create(&comm, &table));
    cantle_solver *solver = solver_on(comm);
    OK(cantle_comm_destroy(comm));
    for (int k = 0; k < 2; k++)
        FAILS(cantle_solver_solve(solver, NULL, NULL), COMM, "allreduce");
    OK(cantle_solver_destroy(solver));
    CHECK(failures == 1);
}

int main(void) {
    start_mpi();
    for (int full = 0; full < 2; full++) {
        cantle_comm *comm = new_comm(full);
        test_solution(comm, "replicated");
        test_solution(comm, "distributed");
        if (full && ranks <= FEW_RANKS)
            test_one_rank_fails(comm);
        if (ranks <= FEW_RANKS) {
            test_scatter(comm);
            test_share(comm, full ? CANTLE_SHARE_COLUMNS : CANTLE_SHARE_ROWS);
        }
        OK(cantle_comm_destroy(comm));
    }
    test_bad_tables();
    if (ranks > 1 && ranks <= FEW_RANKS)
        test_interrupt_while_waiting();
    return MPI_Finalize();
}
