"""Sparse symmetric factorizations and their Schur complements."""

import operator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import Floats, MatrixLike, compressed, indices, right_sides, triangle, writable_columns
from ._errors import NumericalError, StateError
from ._handle import Handle, Progress
from ._library import matrix_struct
from ._options import figure

SOLVE_COLUMNS = 64  # right-hand sides in one solve: enough for blocked kernels, and little memory


class Inertia(NamedTuple):
    """The numbers of eigenvalues of each sign."""

    positive: int
    negative: int
    zero: int


class SparseLDL(Handle):
    """The LDL' factorization of a sparse symmetric K, which may be indefinite.

    Args:
        K: the whole matrix, or either triangle.
        B: a border with as many rows, which is eliminated along with K for schur_complement.
        signs: for a quasi-definite K, each diagonal entry's sign, 1 or -1. That is faster.
        permutation: the order in which to eliminate K's indices, instead of the library's.
        factor: False only analyzes the pattern; see the figure "factor_entries".
        options: such as threads and refinement.
    """

    _kind = "ldl"

    def __init__(
        self,
        K: MatrixLike,
        B: MatrixLike | None = None,
        *,
        signs: ArrayLike | None = None,
        permutation: ArrayLike | None = None,
        factor: bool = True,
        progress: Progress | None = None,
        **options: Any,
    ) -> None:
        self._sizes: tuple[int, int | None] | None = None  # of the factored K and B
        self._open(None, None, progress, options)
        matrices = _structs(K, B)
        if permutation is not None or not factor:
            order = None if permutation is None else indices("permutation", permutation, matrices[0].rows)
            self._run("ldl_analyze", *matrices, order)
        if factor:
            self._factor(*matrices, signs)

    def factor(self, K: MatrixLike, B: MatrixLike | None = None, *, signs: ArrayLike | None = None) -> None:
        """Factor new values. The analysis is kept while the patterns stay the same."""
        self._factor(*_structs(K, B), signs)

    def _factor(self, matrix: _abi.Matrix, border: _abi.Matrix | None, signs: ArrayLike | None) -> None:
        numbers = None if signs is None else indices("signs", signs, matrix.rows).clip(-2, 2).astype(np.intc)
        self._sizes = None  # Ctrl-C may raise after the library has made factors of another order
        self._run("ldl_factor", matrix, border, numbers)
        self._sizes = matrix.rows, None if border is None else border.columns

    def _factored(self) -> tuple[int, int | None]:
        if self._sizes is None:
            raise StateError("there is no factorization: factor a matrix first")
        return self._sizes

    def _border(self) -> int:
        _, columns = self._factored()
        if columns is None:
            raise StateError("the factorization has no border: pass B")
        return columns

    def solve(self, b: MatrixLike) -> Floats:
        """Return x with K x = b, for a vector or for each column of a matrix."""
        order, _ = self._factored()
        sides = right_sides("b", b, order)
        x = np.empty_like(sides, order="F")
        self._run("ldl_solve", 1 if x.ndim == 1 else x.shape[1], sides, max(order, 1), x, max(order, 1))
        return x

    def schur_complement(self) -> Floats:
        """Return the dense symmetric B' K^-1 B. Perturbed pivots would make it inexact, and raise NumericalError."""
        if perturbed := figure(self, "perturbed_pivots"):
            raise NumericalError(f"{perturbed} pivots were perturbed, so the product would be inexact: use solve(B)")
        lower = np.zeros((self._border(),) * 2, order="F")
        self.add_schur(lower)
        return lower + np.tril(lower, -1).T

    def add_schur(self, C: Floats, scale: float = 1.0, first: int = 0) -> None:
        """Add scale * B' K^-1 B to a lower triangle, of which the column-major C holds the columns from first on."""
        leading = writable_columns("C", C, self._border())
        self._run("ldl_add_schur", float(scale), operator.index(first), C.shape[1], C, leading)

    @property
    def inertia(self) -> Inertia:
        """K's numbers of positive, negative and zero eigenvalues."""
        return Inertia._make(figure(self, f"{sign}_eigenvalues") for sign in Inertia._fields)

    def _summary(self) -> str:
        state = "not factored"
        if self._sizes is not None:
            order, border = self._sizes
            state = f"order {order:,}" + ("" if border is None else f", border {border:,}")
        return f"{state}, {figure(self, 'factor_entries'):,} entries in L"


def _structs(K: MatrixLike, B: MatrixLike | None) -> tuple[_abi.Matrix, _abi.Matrix | None]:
    matrix = matrix_struct("K", triangle("K", K))
    return matrix, None if B is None else matrix_struct("B", compressed("B", B, (matrix.rows, None)))


def schur_complement(K: MatrixLike, B: MatrixLike, **arguments: Any) -> Floats:
    """Return B' K^-1 B by a partial factorization. The other arguments are those of SparseLDL.

    Where K's pivots had to be perturbed, the product comes from refined solves instead.
    """
    with SparseLDL(K, B, **arguments) as ldl:
        if not figure(ldl, "perturbed_pivots"):
            return ldl.schur_complement()
        border = compressed("B", B)
        product = np.empty((border.shape[1],) * 2)
        for first in range(0, border.shape[1], SOLVE_COLUMNS):
            chosen = slice(first, first + SOLVE_COLUMNS)
            product[:, chosen] = border.T @ ldl.solve(border[:, chosen])
        return np.tril(product) + np.tril(product, -1).T
