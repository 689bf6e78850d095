"""The data of a first stage, scenario or node, and its form as a cantle_block."""

import ctypes
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from . import _abi
from ._arrays import Compressed, MatrixLike, compressed, dense, real, triangle, vector
from ._errors import InvalidError
from ._library import address, matrix_struct


@dataclass(eq=False)
class FirstStage:
    """The objective c'x + x'Qx/2, with row_lower <= A x <= row_upper and lower <= x <= upper.

    A scalar stands for a whole vector. What is left out is zero for c, Q, A and lower, and
    infinite for the other bounds. Q is given whole, or as either triangle. integer is True for
    each column that must be whole.
    """

    c: ArrayLike | None
    A: MatrixLike | None = None
    _: KW_ONLY
    row_lower: ArrayLike | None = None
    row_upper: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    Q: MatrixLike | None = None
    integer: ArrayLike | None = None


@dataclass(eq=False)
class Scenario:
    """The objective probability * (c'y + y'Qy/2), with row_lower <= T x + W y <= row_upper and lower <= y <= upper.

    x is the first stage. F y is added to the first stage's rows, which makes them linking rows; it is
    not multiplied by the probability. Defaults are those of FirstStage. Scenarios with nearly one
    sparsity pattern are solved faster, and those with exactly one also share their storage.

    Q may be over x and then y. The scenario then gets a copy of each x that Q names, and a row that ties the two.
    """

    probability: float
    c: ArrayLike | None = None
    W: MatrixLike | None = None
    T: MatrixLike | None = None
    _: KW_ONLY
    row_lower: ArrayLike | None = None
    row_upper: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    Q: MatrixLike | None = None
    F: MatrixLike | None = None
    integer: ArrayLike | None = None


@dataclass(eq=False)
class Variant:
    """A copy of scenario number `like` with some elements replaced, at a cost that depends on those alone.

    Variant(0.01, like=0, row_lower={4: 37.5}, T={(4, 1): -0.8}). A matrix entry must be in the pattern.
    """

    probability: float
    like: int = 0
    _: KW_ONLY
    c: Mapping[int, float] = field(default_factory=dict)
    row_lower: Mapping[int, float] = field(default_factory=dict)
    row_upper: Mapping[int, float] = field(default_factory=dict)
    lower: Mapping[int, float] = field(default_factory=dict)
    upper: Mapping[int, float] = field(default_factory=dict)
    Q: Mapping[tuple[int, int], float] = field(default_factory=dict)
    W: Mapping[tuple[int, int], float] = field(default_factory=dict)
    T: Mapping[tuple[int, int], float] = field(default_factory=dict)
    F: Mapping[tuple[int, int], float] = field(default_factory=dict)


@dataclass(eq=False)
class Node:
    """A node of a tree: the objective c'x + x'Qx/2, with row_lower <= T u + W x <= row_upper and lower <= x <= upper.

    parent is the number of an earlier node, or None for the root, and probability is given the parent. u is the
    columns of the parent, or of any number of the nearest ancestors, oldest first. Defaults are those of FirstStage.
    """

    parent: int | None
    probability: float
    c: ArrayLike | None = None
    W: MatrixLike | None = None
    T: MatrixLike | None = None
    _: KW_ONLY
    row_lower: ArrayLike | None = None
    row_upper: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    Q: MatrixLike | None = None
    integer: ArrayLike | None = None


COLUMN_VECTORS = ("c", "lower", "upper")
ROW_VECTORS = ("row_lower", "row_upper")
MATRICES = ("A", "W", "Q", "T", "F")
_FIELDS = {"c": "cost", "W": "A"}


def block_struct(block: FirstStage | Scenario | Node, *, copied: bool = False) -> _abi.Block:
    """Return a cantle_block that keeps its arrays, or copies of them, alive. Sizes come from whatever is given."""
    given = {name: value for name, value in vars(block).items() if value is not None}
    vectors = {name: real(name, given[name]) for name in COLUMN_VECTORS + ROW_VECTORS if name in given}
    matrices = {name: _by_columns(name, given[name], copied) for name in MATRICES if name in given}
    matrices = {name: matrix for name, matrix in matrices.items() if matrix.shape != (0, 0)}  # as [] is
    columns = _extent(vectors, COLUMN_VECTORS, matrices, ("A", "W", "F"), 1)
    if columns is None and "Q" in matrices:  # last, since a scenario's may include the first stage
        columns = matrices["Q"].shape[1]
    rows = _extent(vectors, ROW_VECTORS, matrices, ("A", "W", "T"), 0)
    if columns is None:
        columns = int("c" in vectors)
    struct = _abi.Block(columns, rows or 0)
    struct.arrays = [vector(name, v, struct.rows if name in ROW_VECTORS else columns) for name, v in vectors.items()]
    if copied:
        struct.arrays = [array.copy() for array in struct.arrays]
    for name, array in zip(vectors, struct.arrays, strict=True):
        setattr(struct, _FIELDS.get(name, name), address(array))
    for name, matrix in matrices.items():
        setattr(struct, _FIELDS.get(name, name), ctypes.pointer(matrix_struct(name, matrix)))
    return struct


def marks(integer: ArrayLike | None, columns: int) -> NDArray[np.bool_]:
    """Return which columns are integer, given True or False for each or for all."""
    values = vector("integer", 0 if integer is None else integer, columns)
    if np.any((values != 0) & (values != 1)):
        raise InvalidError("integer must be True or False for each column, and not a list of columns")
    return np.asarray(values == 1)


def _by_columns(name: str, value: Any, copied: bool) -> sparse.csc_array | Compressed:
    if not sparse.issparse(value):
        array = dense(name, value)
        if name != "Q":
            return Compressed.of(array)
        if np.array_equal(array, array.T):
            return Compressed.of(np.tril(array))
    matrix = (triangle if name == "Q" else compressed)(name, value)
    return Compressed(matrix.shape, matrix.indptr, matrix.indices, matrix.data.copy()) if copied else matrix


def _extent(
    vectors: dict[str, Any], along: tuple[str, ...], matrices: dict[str, Any], across: tuple[str, ...], axis: int
) -> int | None:
    for name in across:
        if name in matrices:
            return int(matrices[name].shape[axis])
    return next((vectors[name].size for name in along if name in vectors and vectors[name].ndim), None)
