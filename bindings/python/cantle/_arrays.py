"""Turn what users pass into the arrays that the library reads. The library checks the values."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._errors import InvalidError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
MatrixLike: TypeAlias = ArrayLike | sparse.sparray | sparse.spmatrix

# A product such as X'DX is symmetric only to the rounding of its precision. This many units in
# the last place of the largest entry allow for that, and still catch a wrong matrix.
SYMMETRY_ULPS = 1000

_DOUBLE = np.dtype(np.float64)


def real(name: str, value: object) -> Floats:
    """Return value as doubles of the same shape, without a copy where none is needed."""
    if type(value) is np.ndarray and value.dtype is _DOUBLE:  # the usual case, met many times for each scenario
        return value
    try:
        array = np.asarray(value.toarray() if isinstance(value, sparse.sparray | sparse.spmatrix) else value)
        if array.dtype.kind in "biufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InvalidError(f"{name} must be an array of real numbers: {error}") from None
    raise InvalidError(f"{name} must hold real numbers, not {array.dtype}")


def vector(name: str, value: object, length: int | None = None) -> Floats:
    """Return a contiguous vector. A scalar fills it, and a single row or column is flattened."""
    array = real(name, value)
    if array.ndim == 0 and length is not None:
        return np.full(length, array)
    if array.ndim > 1 and sum(extent != 1 for extent in array.shape) > 1:
        raise InvalidError(f"{name} must be a vector, but has shape {array.shape}")
    if length is not None and array.size != length:
        raise InvalidError(f"{name} has {array.size} elements, but needs {length}")
    return _packed(array if array.ndim == 1 else array.ravel())


def _packed(array: Floats) -> Floats:
    return array if array.flags.carray else array.copy()


def indices(name: str, value: object, length: int | None = None) -> Indices:
    """Return a contiguous vector of integers, which may be given as whole reals."""
    numbers = vector(name, value, length)
    exact = (numbers == np.rint(numbers)) & (np.abs(numbers) <= 2.0**53)
    if not exact.all():
        raise InvalidError(f"{name}[{exact.argmin()}] is {numbers[exact.argmin()]}, which is not an index")
    return numbers.astype(np.int64)


def dense(name: str, value: object, shape: tuple[int | None, int | None] = (None, None)) -> Floats:
    """Return a column-major matrix of the given shape, in which None stands for any extent."""
    array = real(name, value)
    if array.shape == (0,):
        array = array.reshape(0, shape[1] or 0)
    check_shape(name, array.shape, shape)
    return array if array.flags.f_contiguous and array.flags.aligned else array.copy("F")


def check_shape(name: str, found: tuple[int, ...], needed: tuple[int | None, int | None]) -> None:
    if len(found) != 2:
        raise InvalidError(f"{name} must be a matrix, but has shape {found}")
    for axis, noun in enumerate(("rows", "columns")):
        if needed[axis] not in (None, found[axis]):
            raise InvalidError(f"{name} has {found[axis]} {noun}, but needs {needed[axis]}")


def compressed(name: str, value: Any, shape: tuple[int | None, int | None] = (None, None)) -> sparse.csc_array:
    """Return a CSC matrix, which may be value itself. A sparse matrix keeps its explicit zeros."""
    if shape == (None, None) and type(value) in (sparse.csc_array, sparse.csc_matrix):
        return value
    if not sparse.issparse(value):
        return sparse.csc_array(dense(name, value, shape))
    check_shape(name, value.shape, shape)
    if value.format == "csc" or (value.format == "csr" and value.dtype == np.float64):
        return value.tocsc()
    entries = value.tocoo()  # duplicates must be summed as doubles, where they cannot overflow
    return sparse.csc_array((real(name, entries.data), (entries.row, entries.col)), shape=value.shape)


class Compressed(NamedTuple):
    """The arrays of a csc_array. For a small matrix, making one of those takes far longer than all else."""

    shape: tuple[int, ...]
    indptr: NDArray[Any]
    indices: NDArray[Any]
    data: NDArray[Any]

    @classmethod
    def of(cls, array: Floats) -> "Compressed":
        columns, rows = array.T.nonzero()
        return cls(array.shape, columns.searchsorted(np.arange(array.shape[1] + 1)), rows, array[rows, columns])


def csc_arrays(name: str, matrix: sparse.csc_array | Compressed) -> tuple[Indices, Indices, Floats]:
    """Return the start, index and value of a cantle_matrix."""
    start, index, value = matrix.indptr, matrix.indices, real(name, matrix.data)
    if start.size != matrix.shape[1] + 1 or start[-1] > min(index.size, value.size):
        raise InvalidError(f"{name} is corrupt: its indptr does not match its indices and data")
    return start.astype(np.int64), index.astype(np.int64), _packed(value)


def triangle(name: str, value: Any, order: int | None = None) -> sparse.csc_array:
    """Return the lower triangle of a symmetric matrix that is given whole, or as either triangle."""
    matrix = compressed(name, value, (order, order))
    check_shape(name, matrix.shape, (matrix.shape[1], None))
    start, row, data = csc_arrays(name, matrix)
    column = np.repeat(np.arange(matrix.shape[1]), np.diff(start))
    row, data = row[: column.size], data[: column.size]
    below, above = row > column, row < column
    if not above.any():
        return matrix
    if data[below].any() and data[above].any():
        whole = sparse.csc_array((data, (row, column)), shape=matrix.shape)
        _check_symmetry(name, whole, np.asarray(matrix.data if sparse.issparse(value) else value).dtype)
        data = np.where(below | above, data / 2, data)
    return sparse.csc_array((data, (np.maximum(row, column), np.minimum(row, column))), shape=matrix.shape)


def _check_symmetry(name: str, matrix: sparse.csc_array, given: np.dtype[Any]) -> None:
    ulp = np.finfo(np.float32 if given in (np.float16, np.float32) else np.float64).eps
    difference = abs(matrix - matrix.T).tocoo()
    if difference.nnz and difference.data.max() > SYMMETRY_ULPS * float(ulp) * np.abs(matrix.data).max():
        i, j = (int(index[difference.data.argmax()]) for index in (difference.row, difference.col))
        raise InvalidError(
            f"{name} is not symmetric: {name}[{i}, {j}] is {matrix[i, j]}, but {name}[{j}, {i}] is {matrix[j, i]}"
        )


def mirrored(lower: sparse.csc_array) -> sparse.csc_array:
    """Return the symmetric matrix of a lower triangle, with its explicit zeros."""
    entries = lower.tocoo()
    off = entries.row != entries.col
    row, column = np.append(entries.row, entries.col[off]), np.append(entries.col, entries.row[off])
    return sparse.csc_array((np.append(entries.data, entries.data[off]), (row, column)), shape=lower.shape)


def right_sides(name: str, value: object, rows: int) -> Floats:
    """Return a vector, or a column-major matrix, with the given number of rows."""
    array = real(name, value)
    return vector(name, array, rows) if array.ndim < 2 else dense(name, array, (rows, None))


def writable_columns(name: str, array: object, rows: int, columns: int | None = None) -> int:
    """Check a matrix that the library is to overwrite, and return its leading dimension."""
    if not (isinstance(array, np.ndarray) and array.dtype == np.float64 and array.flags.writeable):
        raise InvalidError(f"{name} is changed in place, so it must be a writable array of float64")
    check_shape(name, array.shape, (rows, columns))
    if array.flags.f_contiguous and array.flags.aligned:
        return max(rows, 1)
    down, across = array.strides
    if not array.flags.aligned or (rows > 1 and down != array.itemsize) or across < rows * array.itemsize:
        raise InvalidError(f'{name} is changed in place, so it must be column-major: use order="F"')
    return int(across // array.itemsize)
