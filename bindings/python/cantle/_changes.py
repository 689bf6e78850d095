"""Lists of replaced elements, as variants and updates pass them to the library."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from . import _abi
from ._arrays import Floats, Indices, compressed, indices, triangle, vector
from ._blocks import MATRICES
from ._errors import InvalidError


class Changes(NamedTuple):
    """Elements of one array. A vector has its indices as both row and column."""

    name: str
    row: Indices
    column: Indices
    value: Floats


def listed(name: str, elements: Mapping[Any, float]) -> Changes:
    """Read {index: value}, or for a matrix {(row, column): value}."""
    if not isinstance(elements, Mapping):
        raise InvalidError(f"{name} must map indices to values, but is a {type(elements).__name__}")
    value = vector(name, list(elements.values()), len(elements))
    if name not in MATRICES:
        index = indices(f"the keys of {name}", list(elements), len(elements))
        return Changes(name, index, index, value)
    if not all(isinstance(key, tuple) and len(key) == 2 for key in elements):
        raise InvalidError(f"the keys of {name} must be (row, column) pairs")
    row, column = (indices(f"the keys of {name}", [key[axis] for key in elements]) for axis in (0, 1))
    return Changes(name, row, column, value)


def whole_vector(name: str, values: object, length: int) -> Changes:
    index = np.arange(length, dtype=np.int64)
    return Changes(name, index, index, vector(name, values, length))


def whole_matrix(name: str, values: object, old: sparse.csc_array) -> Changes:
    """Give a value to every entry of old's pattern. The new matrix must be zero outside it."""
    new = triangle(name, values, old.shape[0]) if name == "Q" else compressed(name, values, old.shape)
    entries, pattern = new.tocoo(), old.tocoo()
    row, column = entries.row, entries.col
    if name == "Q":
        row, column = np.maximum(row, column), np.minimum(row, column)
    known = np.ravel_multi_index((pattern.col, pattern.row), old.shape[::-1])  # ascending
    wanted = np.ravel_multi_index((column, row), old.shape[::-1])
    place = np.searchsorted(known, wanted)
    inside = np.append(known, -1)[place] == wanted
    if (outside := np.flatnonzero(~inside & (entries.data != 0))).size:
        raise InvalidError(
            f"{name}[{row[outside[0]]}, {column[outside[0]]}] is not in the pattern: "
            "give it as an explicit zero when building the problem"
        )
    value = np.bincount(place[inside], vector(name, entries.data)[inside], known.size).astype(np.float64)
    return Changes(name, pattern.row.astype(np.int64), pattern.col.astype(np.int64), value)


def arguments(changes: list[Changes]) -> tuple[object, ...]:
    """Return count, array, row, column and value."""
    if not changes:
        return 0, None, None, None, None
    names, rows, columns, values = zip(*changes, strict=True)
    array = np.repeat(np.array([_abi.ARRAYS[name] for name in names], np.intc), [value.size for value in values])
    return array.size, array, np.concatenate(rows), np.concatenate(columns), np.concatenate(values)
