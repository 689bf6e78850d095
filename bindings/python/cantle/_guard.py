"""Carry exceptions across the library.

An exception cannot pass through C, and ctypes would print and drop it. So it is kept, the call
is told to stop, and it is raised once the call has returned.
"""

import signal
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any

# The signals whose handlers raise by custom: Ctrl-C, timeouts, and a batch system's warnings.
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2)


class _Running(threading.local):
    guard: "Guard | None" = None


running = _Running()  # callbacks come on the thread that made the call


class Guard:
    """Surrounds a call on owner that may call back, and raises the first exception of its callbacks."""

    def __init__(self, owner: Any) -> None:
        self.owner = owner
        self.error: BaseException | None = None
        self._handlers: dict[int, Callable[[int, FrameType | None], Any]] = {}
        self._outer = running.guard

    def __enter__(self) -> None:
        # Python runs a signal's handler on entering a callback, before any `try` in it.
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    self._handlers[number] = handler
                    signal.signal(number, self._on_signal)
        running.guard = self

    def __exit__(self, *_: object) -> None:
        running.guard = self._outer
        for number, handler in reversed(self._handlers.items()):
            if signal.getsignal(number) == self._on_signal:
                signal.signal(number, handler)
        error, self.error = self.error, None
        if error is not None:
            raise error from error.__cause__  # the library's own error only repeats it

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        try:
            self._handlers[number](number, frame)
        except BaseException as error:
            self.keep(error)

    def keep(self, error: BaseException) -> None:
        if self.error is None:
            self.error = error


def caught(function: Callable[..., object]) -> Callable[..., int]:
    """Wrap a function as a C callback, which returns 1 after a true result or an exception."""

    def callback(*arguments: object) -> int:
        try:
            return 1 if function(*arguments) else 0
        except BaseException as error:
            if running.guard is not None:
                running.guard.keep(error)
            return 1

    return callback
