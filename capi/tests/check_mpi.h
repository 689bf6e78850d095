/* What the tests on MPI processes share. The launcher ends the other ranks after a failed check. */
#ifndef CANTLE_TESTS_CHECK_MPI_H
#define CANTLE_TESTS_CHECK_MPI_H

#include "check.h"

#include <cantle_mpi.h>

static int rank, ranks, last; /* last is true on the highest rank */

static inline void start_mpi(void) {
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    last = rank == ranks - 1;
}

/* The communicator of all ranks, with every callback or with allreduce alone. */
static inline cantle_comm *new_comm(int full) {
    const cantle_comm_table bare = {.size = sizeof bare, .context = cantle_mpi_table(MPI_COMM_WORLD).context,
                                    .rank = rank, .ranks = ranks, .allreduce = cantle_mpi_allreduce};
    cantle_comm *comm;
    OK(full ? cantle_comm_create_mpi_handle(&comm, MPI_Comm_c2f(MPI_COMM_WORLD)) : cantle_comm_create(&comm, &bare));
    OK(cantle_comm_test(comm));
    CHECK(figure(comm, "rank") == rank && figure(comm, "ranks") == ranks);
    return comm;
}

#endif
