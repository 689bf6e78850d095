"""One exception for each error code of the library. A solve's status is never an exception."""


class CantleError(Exception):
    """The base of every error that the library reports."""


class InvalidError(CantleError, ValueError):
    """A bad argument, option or problem."""


class StateError(CantleError, RuntimeError):
    """The object is closed, or the call needs another one first."""


class BusyError(StateError):
    """The object is inside another call, from another thread or from a callback."""


class FileError(CantleError, OSError):
    """A file is malformed, or cannot be read or written."""


class OutOfMemoryError(CantleError, MemoryError):
    """The option memory_limit, or the system, does not leave enough memory."""


class NumericalError(CantleError, ArithmeticError):
    """A factorization broke down."""


class StoppedError(CantleError):
    """A progress callback stopped a call other than a solve."""


class ForkedError(CantleError, RuntimeError):
    """The process was forked after the library was loaded."""


class InternalError(CantleError):
    """A bug in Cantle."""


class CommunicationError(CantleError):
    """A communicator failed, or gave a wrong result."""


BY_CODE: dict[int, type[CantleError]] = {
    1: InvalidError,
    2: StateError,
    3: BusyError,
    4: StateError,
    5: FileError,
    6: OutOfMemoryError,
    7: NumericalError,
    8: StoppedError,
    9: ForkedError,
    10: InternalError,
    11: CommunicationError,
}
