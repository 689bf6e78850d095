"""Several ranks: MPI processes, and threads behind a communicator that has only allreduce."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import on_ranks
import pytest
from support import DEPOTS, PATIENCE, python

import cantle


class ThreadComm:
    def __init__(self, rank, slots, barrier):
        self.rank, self.size, self.slots, self.barrier = rank, len(slots), slots, barrier

    def allreduce(self, values, op):
        self.slots[self.rank] = values
        self.barrier.wait()
        result = getattr(np, op)(self.slots, axis=0)
        self.barrier.wait()
        return result


def on_threads(size, work, kind=ThreadComm):
    slots, barrier = [None] * size, threading.Barrier(size, timeout=PATIENCE)

    def guarded(rank):
        try:
            work(kind(rank, slots, barrier))
        except threading.BrokenBarrierError:
            pass  # another rank failed, and reports why
        except BaseException:
            barrier.abort()
            raise

    with ThreadPoolExecutor(size) as pool:
        list(pool.map(guarded, range(size)))
    assert not barrier.broken


@pytest.mark.parametrize("check", on_ranks.CHECKS)
def test_allreduce_alone(check):
    on_threads(3, check)


def test_mpi():
    assert python(on_ranks.__file__, ranks=2).count("passed") == 2


def test_only_rank_0_is_verbose(capsys):
    on_threads(2, lambda comm: cantle.solve(cantle.read(DEPOTS, comm=comm), verbose=True))
    assert capsys.readouterr().err.count("optimal after") == 1


def test_a_wrong_method_is_named():
    class Wrong(ThreadComm):
        def broadcast(self, values, root):
            pass

    def work(comm):
        with pytest.raises(cantle.InvalidError, match="broadcast"):
            cantle.Communicator(comm).test()

    on_threads(2, work, Wrong)


def test_an_exception_in_allreduce_reaches_the_caller():
    class Failing(ThreadComm):
        left = np.inf

        def allreduce(self, values, op):
            self.left -= 1
            if self.left < 0:
                raise ConnectionError("mine")
            return super().allreduce(values, op)

    def work(comm):
        solver = cantle.Solver(cantle.read(DEPOTS, comm=comm))
        comm.left = 30
        with pytest.raises(ConnectionError, match="mine"):
            solver.solve()
        assert comm.left == -1

    on_threads(2, work, Failing)


def test_what_is_not_a_communicator():
    with pytest.raises(cantle.InvalidError, match="rank, size and allreduce"):
        cantle.read(DEPOTS, comm=2)


def test_an_allreduce_that_does_nothing_is_refused():
    class Idle:
        rank, size = 0, 2

        def allreduce(self, values, op):
            pass

    with pytest.raises(cantle.InvalidError, match="does not sum"):
        cantle.solve(cantle.Problem([1.0], [[1.0]], row_lower=1), comm=Idle())
