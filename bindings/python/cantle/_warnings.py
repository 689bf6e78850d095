"""The library's warnings, as Python's."""

import sys
import warnings
from types import FrameType


class CantleWarning(UserWarning):
    """A file could mean two things, or a problem is doubtful. The message says what Cantle did about it."""


def warn_of(lines: str) -> None:
    """Issue each line of the figure "warnings", at the nearest caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for line in filter(None, lines.split("\n")):
        warnings.warn(line, CantleWarning, stacklevel=level)
