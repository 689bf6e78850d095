/* Makes a cantle_comm from an MPI communicator. This header is compiled with your MPI, so that
 * libcantle links none.
 *
 * Cantle makes collective calls only, and only from the thread that called it: MPI_THREAD_FUNNELED
 * is enough. The MPI communicator is not duplicated, and must outlive the handles that use it.
 *
 * The last three functions are the interface; those before them are the table's callbacks.
 */
#ifndef CANTLE_MPI_H
#define CANTLE_MPI_H

#include <mpi.h>

#include "cantle.h"

/* The context is the communicator's Fortran handle, so there is nothing to allocate. */
static inline MPI_Comm cantle_mpi_of(void *context) {
    return MPI_Comm_f2c((MPI_Fint)(intptr_t)context);
}

static inline int cantle_mpi_describe(MPI_Comm mpi, void **context, int *rank, int *ranks) {
    *context = (void *)(intptr_t)MPI_Comm_c2f(mpi);
    int code = MPI_Comm_rank(mpi, rank);
    return code != MPI_SUCCESS ? code : MPI_Comm_size(mpi, ranks);
}

static inline int cantle_mpi_allreduce(void *context, double *values, int count, int op) {
    MPI_Op mpi_op = op == CANTLE_SUM ? MPI_SUM : op == CANTLE_MIN ? MPI_MIN : MPI_MAX;
    return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, mpi_op, cantle_mpi_of(context));
}

static inline int cantle_mpi_broadcast(void *context, double *values, int count, int root) {
    return MPI_Bcast(values, count, MPI_DOUBLE, root, cantle_mpi_of(context));
}

static inline int cantle_mpi_allgatherv(void *context, double *values, const int *counts,
                                        const int *offsets) {
    return MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, values, counts, offsets, MPI_DOUBLE,
                          cantle_mpi_of(context));
}

static inline int cantle_mpi_alltoallv(void *context, const double *send, const int *send_counts,
                                       const int *send_offsets, double *receive,
                                       const int *receive_counts, const int *receive_offsets) {
    double unused; /* MPI takes two null buffers for one that is aliased */
    return MPI_Alltoallv(send, send_counts, send_offsets, MPI_DOUBLE, receive ? receive : &unused,
                         receive_counts, receive_offsets, MPI_DOUBLE, cantle_mpi_of(context));
}

static inline int cantle_mpi_reduce_scatter(void *context, const double *send, double *receive,
                                            const int *counts) {
    return MPI_Reduce_scatter(send, receive, counts, MPI_DOUBLE, MPI_SUM, cantle_mpi_of(context));
}

static inline int cantle_mpi_split(void *context, int color, int key, void **group, int *rank,
                                   int *ranks) {
    MPI_Comm part;
    int code = MPI_Comm_split(cantle_mpi_of(context), color, key, &part);
    return code != MPI_SUCCESS ? code : cantle_mpi_describe(part, group, rank, ranks);
}

/* A handle may be destroyed after MPI_Finalize, which has freed everything. */
static inline int cantle_mpi_release(void *group) {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized)
        return MPI_SUCCESS;
    MPI_Comm part = cantle_mpi_of(group);
    return MPI_Comm_free(&part);
}

/* The table of an intracommunicator. If MPI refuses that, the table has no ranks, which
 * cantle_comm_create reports. */
static inline cantle_comm_table cantle_mpi_table(MPI_Comm mpi) {
    cantle_comm_table table = {sizeof table,
                               0,
                               0,
                               0,
                               cantle_mpi_allreduce,
                               cantle_mpi_broadcast,
                               cantle_mpi_allgatherv,
                               cantle_mpi_alltoallv,
                               cantle_mpi_reduce_scatter,
                               cantle_mpi_split,
                               cantle_mpi_release};
    if (mpi == MPI_COMM_NULL ||
        cantle_mpi_describe(mpi, &table.context, &table.rank, &table.ranks) != MPI_SUCCESS)
        table.ranks = 0;
    return table;
}

static inline int cantle_comm_create_mpi(cantle_comm **comm, MPI_Comm mpi) {
    cantle_comm_table table = cantle_mpi_table(mpi);
    return cantle_comm_create(comm, &table);
}

/* The same from an integer handle: Fortran's communicator, mpi4py's comm.py2f(), MPI_Comm_c2f. */
static inline int cantle_comm_create_mpi_handle(cantle_comm **comm, MPI_Fint handle) {
    return cantle_comm_create_mpi(comm, MPI_Comm_f2c(handle));
}

#endif
