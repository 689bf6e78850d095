"""What problems, solvers and factorizations share: a C handle with options, figures and callbacks."""

import ctypes
import sys
import weakref
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar, NoReturn, TypeAlias, TypeVar

from . import _abi
from ._comm import Communicator
from ._errors import ForkedError, StateError
from ._guard import Guard, caught, running
from ._iteration import Iteration, iteration_of
from ._library import attempt, call, decode
from ._options import Options, figures_of

Log: TypeAlias = Callable[[str], object]
Progress: TypeAlias = Callable[[Iteration], object]
H = TypeVar("H", bound="Handle")


def _on_log(_context: object, line: bytes) -> None:
    if running.guard is not None:
        log = running.guard.owner.log
        if log is None:  # sys.stderr, unlike the process's, shows in a notebook
            print(decode(line), file=sys.stderr, flush=True)
        else:
            log(decode(line))


def _on_progress(_context: object, address: int) -> object:
    guard = running.guard
    if guard is None:
        return False
    if guard.error is None and guard.owner.progress is not None:
        if guard.owner.progress(iteration_of(_abi.Iteration.from_address(address))):
            return True
    return guard.error is not None


_LOG = _abi.LogCallback(caught(_on_log))
_PROGRESS = _abi.ProgressCallback(caught(_on_progress))


def _destroy(kind: str, pointer: int, _keep_alive: object) -> None:
    with Guard(None):  # a collection may come inside another call, which must not get this one's errors
        attempt(f"{kind}_destroy", pointer)


class Handle:
    """An object of the library. It is freed by close, at the end of a with block, or when collected.

    Attributes:
        log: None, or a function that receives each line of the log.
        progress: None, or a function that receives an Iteration after each iteration, and at least
            every 200 ms. A true result stops the call.
        comm: the Communicator, or None for one process.
    """

    _kind: ClassVar[str]

    def _open(self, comm: object, log: Log | None, progress: Progress | None, options: Mapping[str, Any]) -> None:
        self.log, self.progress = log, progress
        self.comm = comm if comm is None or isinstance(comm, Communicator) else Communicator(comm)
        pointer = ctypes.c_void_p()
        call(f"{self._kind}_create", ctypes.byref(pointer))
        self._address = pointer.value
        self._held: list[object] = [self.comm]  # what the library points to
        self._finalizer = weakref.finalize(self, _destroy, self._kind, pointer.value or 0, self._held)
        self._finalizer.atexit = False  # a daemon thread may still be inside a call, and MPI may have ended
        self._call("set_progress", _PROGRESS, None)
        if self.comm is not None:
            self._call("set_comm", self.comm._pointer)
        with self._together():
            self.options.update(options)

    @property
    def _pointer(self) -> int:
        if self._address is None:
            raise StateError(f"the {type(self).__name__} is closed")
        return self._address

    def _call(self, name: str, *arguments: object) -> None:
        call(name, self._pointer, *arguments)

    def _run(self, name: str, *arguments: object) -> None:
        """Make a call that may call back."""
        leads = self.comm is None or self.comm.rank == 0
        logs = self.log is not None or (leads and self.options.get("verbose"))
        self._call("set_log", _LOG if logs else None, None)
        with Guard(self):
            self._call(name, *arguments)

    def _together(self) -> AbstractContextManager[None]:
        """Surround the preparation of a collective call, so that a rank that fails leaves none waiting."""
        return nullcontext() if self.comm is None else self.comm.together()

    @property
    def options(self) -> Options:
        """The options, by name. Assign to them to steer later calls."""
        return Options(self)

    @property
    def figures(self) -> dict[str, Any]:
        """The figures that describe what the object now holds, by name."""
        return figures_of(self)

    def close(self) -> None:
        """Free the memory and end the threads now. Closing twice is harmless."""
        if self._address is None:
            return
        with Guard(self):
            try:
                self._call(f"{self._kind}_destroy")
            except ForkedError:
                pass  # the parent owns it
            self._address = None
            self._finalizer.detach()
            self._held.clear()

    def __enter__(self: H) -> H:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled: pass the data that it was made from")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'closed' if self._address is None else self._summary()}>"

    def _summary(self) -> str:
        raise NotImplementedError
