/* All that sets cantle-mpi apart from cantle. */
#include "ranks.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef CANTLE_WITH_MPI
#include <cantle_mpi.h>

static int rank;

void start_ranks(int *argc, char ***argv) {
    int provided;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
}

bool leads(void) { return rank == 0; }

int create_comm(cantle_comm **comm) { return cantle_comm_create_mpi(comm, MPI_COMM_WORLD); }

void abort_ranks(const char *message) {
    fprintf(stderr, "cantle: rank %d: %s\n", rank, message);
    /* An abort can overtake the message on its way through the launcher, which then drops it. */
    const double forwarded = MPI_Wtime() + 0.25;
    while (MPI_Wtime() < forwarded) continue;
    MPI_Abort(MPI_COMM_WORLD, EXIT_INTERNAL);
    exit(EXIT_INTERNAL);
}

/* Returns the highest status of any rank, and whether this is the lowest rank that has it. */
static int worst_status(int status, bool *is_mine) {
    int vote[] = {status, rank};
    if (MPI_Allreduce(MPI_IN_PLACE, vote, 1, MPI_2INT, MPI_MAXLOC, MPI_COMM_WORLD) != MPI_SUCCESS)
        abort_ranks("the ranks cannot reach each other");
    *is_mine = vote[1] == rank;
    return vote[0];
}

static void end_ranks(void) { MPI_Finalize(); }

#else

void start_ranks(int *argc, char ***argv) {
    (void)argc;
    (void)argv;
}

bool leads(void) { return true; }

int create_comm(cantle_comm **comm) {
    *comm = NULL;
    return CANTLE_OK;
}

void abort_ranks(const char *message) { leave(EXIT_INTERNAL, message); }

static int worst_status(int status, bool *is_mine) {
    *is_mine = true;
    return status;
}

static void end_ranks(void) {}

#endif

void leave(int status, const char *message) {
    bool is_mine;
    status = worst_status(status, &is_mine);
    if (message && is_mine)
        fprintf(stderr, "cantle: %s\n", message);
    end_ranks();
    exit(status);
}

void checkpoint(void) {
    bool is_mine;
    int status = worst_status(EXIT_DONE, &is_mine);
    if (status != EXIT_DONE) {
        end_ranks();
        exit(status);
    }
}

bool any_rank(bool holds) {
    bool is_mine;
    return worst_status(holds, &is_mine);
}
