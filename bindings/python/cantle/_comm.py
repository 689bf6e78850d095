"""Turn a Python communicator into the library's table of callbacks."""

import ctypes
import itertools
import operator
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _abi
from ._arrays import Floats, vector
from ._errors import CommunicationError, InvalidError
from ._guard import Guard, caught
from ._library import attempt, call, view
from ._mpi import MPIGroup, is_mpi

WORLD = 1  # the context of the communicator itself; its splits get the next numbers


class Communicator:
    """The processes that work together. Every comm= argument is wrapped in one of these.

    comm is an mpi4py communicator, or any object with rank, size and

        allreduce(values, op)       op is "sum", "min" or "max"; every rank must get the same bits

    These methods are used where it has them, and are otherwise derived:

        broadcast(values, root)
        allgatherv(values, counts, offsets)
        alltoallv(receive, receive_counts, receive_offsets, send, send_counts, send_offsets)
        reduce_scatter(receive, send, counts)
        split(color, key)           returns a like object, whose release(), if any, frees it

    Each of the others overwrites its first argument, an array of doubles, or returns the new values.
    """

    def __init__(self, comm: Any) -> None:
        group = MPIGroup(comm) if is_mpi(comm) else comm
        if not all(hasattr(group, name) for name in ("rank", "size", "allreduce")):
            raise InvalidError(f"comm must be an mpi4py communicator, or have rank, size and allreduce: {comm!r}")
        self.rank: int = operator.index(group.rank)
        self.size: int = operator.index(group.size)
        self._callbacks = _Callbacks(group)
        self._table = _abi.CommTable(WORLD, self.rank, self.size)
        for name, prototype in _abi.COLLECTIVES.items():
            if hasattr(group, "split" if name == "release" else name):
                setattr(self._table, name, prototype(caught(getattr(self._callbacks, name))))
        self._pointer = ctypes.c_void_p()
        call("comm_create", ctypes.byref(self._pointer), self._table)
        weakref.finalize(self, attempt, "comm_destroy", self._pointer).atexit = False

    def test(self) -> None:
        """Try every method on known data, and raise InvalidError naming one that is wrong. Collective."""
        with Guard(None):
            call("comm_test", self._pointer)

    @contextmanager
    def together(self) -> Iterator[None]:
        """Surround work of each rank's own: if it raises on some ranks, the others raise too. Collective."""
        try:
            yield
        except BaseException:
            self._reduce([self.rank], "min")
            raise
        if (failed := int(self._reduce([self.size], "min")[0])) < self.size:
            raise CommunicationError(f"rank {failed} raised an exception")

    def _reduce(self, values: object, op: str) -> Floats:
        result = vector("values", values).copy()
        if result.size:
            self._callbacks.fill(WORLD, "allreduce", result, op)
        return result

    def __repr__(self) -> str:
        return f"<Communicator: rank {self.rank} of {self.size}>"


class _Callbacks:
    """The entries of a cantle_comm_table. A context is a key of groups."""

    def __init__(self, world: Any) -> None:
        self.groups, self.keys = {WORLD: world}, itertools.count(WORLD + 1)

    def fill(self, context: int, name: str, target: Floats, *arguments: object) -> None:
        group = self.groups[context]
        if isinstance(group, MPIGroup):
            getattr(group, name)(target, *arguments)
            return
        # Unknown code gets copies: it may keep them, if only in a traceback, after the library has freed its own.
        lent: list[Any] = [a.copy() if isinstance(a, np.ndarray) else a for a in (target, *arguments)]
        result = getattr(group, name)(*lent)
        target[:] = vector(f"the result of {name}", np.atleast_1d(lent[0] if result is None else result), target.size)

    def per_rank(self, context: int, address: int) -> list[int]:
        return list((ctypes.c_int * self.groups[context].size).from_address(address))

    def pieces(self, context: int, values: int, counts: int, offsets: int) -> tuple[Floats, list[int], list[int]]:
        sizes, starts = self.per_rank(context, counts), self.per_rank(context, offsets)
        return view(values, max(map(operator.add, sizes, starts))), sizes, starts

    def allreduce(self, context: int, values: int, count: int, op: int) -> None:
        self.fill(context, "allreduce", view(values, count), _abi.OPERATIONS[op])

    def broadcast(self, context: int, values: int, count: int, root: int) -> None:
        self.fill(context, "broadcast", view(values, count), root)

    def allgatherv(self, context: int, *values: int) -> None:
        self.fill(context, "allgatherv", *self.pieces(context, *values))

    def alltoallv(self, context: int, *both: int) -> None:
        self.fill(context, "alltoallv", *self.pieces(context, *both[3:]), *self.pieces(context, *both[:3]))

    def reduce_scatter(self, context: int, send: int, receive: int, counts: int) -> None:
        sizes = self.per_rank(context, counts)
        own = view(receive, sizes[self.groups[context].rank])
        self.fill(context, "reduce_scatter", own, view(send, sum(sizes)), sizes)

    def split(self, context: int, color: int, key: int, new_context: int, rank: int, size: int) -> None:
        group, number = self.groups[context].split(color, key), next(self.keys)
        self.groups[number] = group
        ctypes.c_void_p.from_address(new_context).value = number
        ctypes.c_int.from_address(rank).value = group.rank
        ctypes.c_int.from_address(size).value = group.size

    def release(self, context: int) -> None:
        group = self.groups.pop(context)
        if hasattr(group, "release"):
            group.release()
