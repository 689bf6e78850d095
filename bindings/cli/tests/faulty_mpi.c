/* Through MPI's profiling interface, makes one of rank 1's reductions fail in the middle of a solve. */
#include <mpi.h>
#include <stdio.h>

enum { FAILING_CALL = 60 };

int MPI_Allreduce(const void *send, void *receive, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
    static int calls;
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 1 && ++calls > FAILING_CALL)
        fputs("a call came after the failure\n", stderr);
    if (calls >= FAILING_CALL)
        return MPI_ERR_OTHER;
    return PMPI_Allreduce(send, receive, count, type, op, comm);
}
