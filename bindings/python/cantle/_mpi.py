"""An mpi4py communicator, seen through the methods that Communicator asks for."""

import sys
from typing import Any

from ._arrays import Floats
from ._errors import InvalidError


def is_mpi(comm: object) -> bool:
    """Recognise an mpi4py communicator without importing mpi4py, which would start MPI."""
    module = sys.modules.get("mpi4py.MPI")
    return module is not None and isinstance(comm, module.Comm)


class MPIGroup:
    def __init__(self, comm: Any) -> None:
        self.mpi, self.comm = sys.modules["mpi4py.MPI"], comm
        if comm == self.mpi.COMM_NULL or comm.Is_inter():
            raise InvalidError("comm must be an intracommunicator, and not COMM_NULL")
        self.rank, self.size = comm.Get_rank(), comm.Get_size()

    def allreduce(self, values: Floats, op: str) -> None:
        self.comm.Allreduce(self.mpi.IN_PLACE, values, getattr(self.mpi, op.upper()))

    def broadcast(self, values: Floats, root: int) -> None:
        self.comm.Bcast(values, root)

    def allgatherv(self, values: Floats, counts: list[int], offsets: list[int]) -> None:
        self.comm.Allgatherv(self.mpi.IN_PLACE, [values, counts, offsets, self.mpi.DOUBLE])

    def alltoallv(
        self,
        receive: Floats,
        receive_counts: list[int],
        receive_offsets: list[int],
        send: Floats,
        send_counts: list[int],
        send_offsets: list[int],
    ) -> None:
        double = self.mpi.DOUBLE
        self.comm.Alltoallv(
            [send, send_counts, send_offsets, double], [receive, receive_counts, receive_offsets, double]
        )

    def reduce_scatter(self, receive: Floats, send: Floats, counts: list[int]) -> None:
        self.comm.Reduce_scatter(send, receive, counts, self.mpi.SUM)

    def split(self, color: int, key: int) -> "MPIGroup":
        return MPIGroup(self.comm.Split(color, key))

    def release(self) -> None:
        if not self.mpi.Is_finalized():
            self.comm.Free()
