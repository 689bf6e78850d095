"""Find, load and call libcantle. It is loaded on first use, so that a program can fork before then."""

import ctypes
import os
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from . import _abi
from ._arrays import Compressed, Floats, csc_arrays
from ._errors import BY_CODE, CantleError, InvalidError


def _installed(pattern: str) -> Path:
    """Find a file in the package, which an editable install spreads over several directories."""
    for directory in sys.modules["cantle"].__path__:
        for path in sorted(Path(directory).glob(pattern)):
            return path
    raise FileNotFoundError(
        f"the cantle package has no {pattern}: install it with pip, or set CANTLE_LIBRARY to the library's path"
    )


def get_library() -> str:
    """Return the path of libcantle: the environment variable CANTLE_LIBRARY, or else the package's own."""
    return os.environ.get("CANTLE_LIBRARY") or str(_installed("lib/libcantle.*"))


def get_include() -> str:
    """Return the directory of the package's C and C++ headers."""
    return str(_installed("include/cantle.h").parent)


@cache
def _library() -> ctypes.CDLL:
    return ctypes.CDLL(get_library())  # unlike PyDLL, this releases the GIL during calls


@cache
def function(name: str) -> Any:
    entry = getattr(_library(), f"cantle_{name}")
    if name in _abi.TEXT_FUNCTIONS:
        entry.restype, entry.argtypes = ctypes.c_char_p, []
    else:
        entry.argtypes = [_abi.KINDS[letter] for letter in _abi.FUNCTIONS[name]]
    return entry


def version() -> str:
    """Return the version of the library, which this loads."""
    return decode(function("version")())


def attempt(name: str, *arguments: object) -> int:
    """Call cantle_NAME, with arrays and structs by address, and return its code."""
    code: int = function(name)(*map(_argument, arguments))
    return code


def call(name: str, *arguments: object) -> None:
    check(attempt(name, *arguments))


def check(code: int) -> None:
    if code != 0:
        raise BY_CODE.get(code, CantleError)(decode(function("last_error")()))


def address(array: NDArray[Any]) -> int:
    """Return where an array's data is. The first way is the quicker, where it applies."""
    if array.flags.carray and array.size:
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    return array.ctypes.data


def _argument(value: object) -> object:
    if isinstance(value, np.ndarray):
        return address(value)
    if isinstance(value, ctypes.Structure):
        return ctypes.byref(value)
    if isinstance(value, int) and not -(2**63) <= value < 2**63:  # ctypes would wrap it around
        raise InvalidError(f"{value} does not fit 64 bits")
    return encode(value) if isinstance(value, str) else value


def encode(text: str) -> bytes:
    if "\0" in text:
        raise InvalidError(f"{text!r} holds a NUL character")
    return text.encode("utf-8", "surrogateescape")


def decode(text: bytes | None) -> str:
    return (text or b"").decode("utf-8", "replace")


def fetch_text(name: str, *arguments: object) -> str:
    """Call a function that ends in buffer, capacity, length."""
    length = ctypes.c_int64()
    call(name, *arguments, None, 0, ctypes.byref(length))
    buffer = ctypes.create_string_buffer(length.value + 1)
    call(name, *arguments, buffer, len(buffer), None)
    return decode(buffer.value)


def matrix_struct(name: str, matrix: sparse.csc_array | Compressed) -> _abi.Matrix:
    """Return a cantle_matrix that keeps its arrays alive."""
    arrays = csc_arrays(name, matrix)
    struct = _abi.Matrix(*matrix.shape, *map(address, arrays))
    struct.arrays = arrays
    return struct


def view(start: int | None, count: int) -> Floats:
    """Return the library's doubles as an array, which must not outlive the callback that they came to."""
    if not start or count == 0:
        return np.empty(0)
    return np.frombuffer(memoryview((ctypes.c_double * count).from_address(start)))
