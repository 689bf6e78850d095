"""Lists of replaced elements, as variants and updates pass them to the library."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from . import _abi
from ._arrays import Floats, Indices, compressed, indices, real, triangle, vector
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


def table(
    arrays: Mapping[str, Any], shape_of: Callable[[str], int | sparse.csc_array], count: int | None = None
) -> tuple[int, tuple[object, ...]]:
    """Read arrays with a row for each variant. Return the variants' number, and elements, array, row, column, values.

    shape_of gives a vector's length, or a matrix. The value of each Changes here has a column for each element.
    """
    parts = []
    for name, given in arrays.items():
        if name not in _abi.ARRAYS:
            raise InvalidError(f'there is no array "{name}"; the arrays are {", ".join(_abi.ARRAYS)}')
        if given is None or (isinstance(given, Mapping) and not given):
            continue
        part = _listed_rows(name, given) if isinstance(given, Mapping) else _whole_rows(name, given, shape_of(name))
        if part.value.ndim == 2:
            if count not in (None, len(part.value)):
                raise InvalidError(f"{name} has {len(part.value)} rows, but there are {count} problems")
            count = len(part.value)
        parts.append(part)
    if count is None:
        raise InvalidError("no array has a row for each problem: give at least one with two dimensions")
    values = np.hstack([np.empty((count, 0)), *(np.broadcast_to(p.value, (count, p.row.size)) for p in parts)])
    elements = arguments([part._replace(value=np.zeros(part.row.size)) for part in parts])[:-1]
    return count, (*elements, np.ascontiguousarray(values))


def _listed_rows(name: str, elements: Mapping[Any, Any]) -> Changes:
    columns = [real(f"{name}[{key}]", values) for key, values in elements.items()]
    if len({column.shape for column in columns} - {()}) > 1 or any(column.ndim > 1 for column in columns):
        raise InvalidError(f"the values of {name} must be numbers, or vectors of one length")
    return listed(name, dict.fromkeys(elements, 0.0))._replace(value=np.stack(np.broadcast_arrays(*columns), axis=-1))


def _whole_rows(name: str, given: Any, old: int | sparse.csc_array) -> Changes:
    if isinstance(old, int):
        values, index = real(name, given), np.arange(old, dtype=np.int64)
        if values.ndim > 2 or values.shape[-1:] not in ((), (old,)):
            raise InvalidError(f"{name} has the shape {values.shape}, but needs {old} numbers in each row")
        return Changes(name, index, index, values)
    if sparse.issparse(given):
        return whole_matrix(name, given, old)
    pattern = whole_matrix(name, old, old)
    stack = given if isinstance(given, list | tuple) and any(map(sparse.issparse, given)) else real(name, given)
    if isinstance(stack, np.ndarray) and stack.ndim < 3:
        if stack.shape[1:] != (old.nnz,):
            raise InvalidError(
                f"{name} has the shape {stack.shape}, but needs a row of its {old.nnz} stored values for each "
                f"problem, or a matrix of the shape {old.shape} for each"
            )
        return pattern._replace(value=stack)
    return pattern._replace(value=np.array([whole_matrix(name, m, old).value for m in stack]).reshape(-1, old.nnz))
