/* A newsvendor buys x papers at 1 and sells y <= min(x, demand) at 3, where the demands 1 to 100
 * are equally likely. Each MPI rank builds only its own scenarios.
 *
 *   mpiexec -n 2 newsvendor_mpi
 */
#include <cantle_mpi.h>
#include <stdio.h>

enum { DEMANDS = 100 };

static void check(int code) {
    if (code != CANTLE_OK) {
        fprintf(stderr, "%s\n", cantle_last_error());
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}

static cantle_problem *build_share(int rank, int ranks) {
    const int64_t start[] = {0, 1}, row[] = {0};
    const double one = 1, minus_one = -1, price = -3, zero = 0;
    const cantle_matrix W = {sizeof W, 1, 1, start, row, &one}, T = {sizeof T, 1, 1, start, row, &minus_one};
    const cantle_block buy = {.size = sizeof buy, .columns = 1, .cost = &one};
    cantle_problem *problem;
    check(cantle_problem_create(&problem));
    check(cantle_problem_define(problem, &buy, CANTLE_MINIMIZE, 0));
    for (int k = DEMANDS * rank / ranks; k < DEMANDS * (rank + 1) / ranks; k++) {
        const double demand = k + 1;
        const cantle_block sell = {.size = sizeof sell, .columns = 1, .rows = 1, .cost = &price,
                                   .upper = &demand, .row_upper = &zero, .A = &W, .T = &T};
        check(cantle_problem_add_scenario(problem, 1.0 / DEMANDS, &sell));
    }
    return problem;
}

int main(int argc, char **argv) {
    int provided, rank, ranks, status;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    cantle_problem *problem = build_share(rank, ranks);
    cantle_comm *comm;
    cantle_solver *solver;
    check(cantle_comm_create_mpi(&comm, MPI_COMM_WORLD));
    check(cantle_solver_create(&solver));
    check(cantle_set_comm(solver, comm));
    check(cantle_solver_solve(solver, problem, &status));

    if (status == CANTLE_OPTIMAL) {
        double cost, x[1 + DEMANDS];
        check(cantle_get_figure(solver, "objective", &cost));
        check(cantle_solver_gather(solver, CANTLE_X, 0, x, 1 + DEMANDS));
        if (rank == 0)
            printf("buy %.0f papers, to earn %.2f; sell %.0f on the worst day\n", x[0], -cost, x[1]);
    }
    check(cantle_solver_destroy(solver));
    check(cantle_problem_destroy(problem));
    check(cantle_comm_destroy(comm));
    MPI_Finalize();
    return status != CANTLE_OPTIMAL;
}
