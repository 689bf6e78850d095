"""Dense saddle-point factorizations, in one process or over a grid of ranks."""

import ctypes
import operator
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import Floats, Indices, MatrixLike, check_shape, dense, right_sides, writable_columns
from ._errors import InvalidError, StateError
from ._guard import caught
from ._handle import Handle, Progress
from ._library import view


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How K is dealt to a grid of ranks: cyclically, in blocks, as in ScaLAPACK. 0 leaves a choice to the library.

    Attributes:
        ranks: how many ranks, the lowest, are in the grid.
        column_major: whether ranks are numbered down the grid's columns.
        row_block, column_block: ScaLAPACK's MB and NB.
        first_row, first_column: the place in the grid of entry (0, 0).
    """

    ranks: int = 0
    grid_rows: int = 0
    grid_columns: int = 0
    column_major: bool = False
    row_block: int = 0
    column_block: int = 0
    first_row: int = 0
    first_column: int = 0


class LocalPart(NamedTuple):
    """This rank's array is K[np.ix_(rows, columns)], under the completed layout."""

    rows: Indices
    columns: Indices
    layout: Layout

    def zeros(self) -> Floats:
        """Return a new local array."""
        return np.zeros((self.rows.size, self.columns.size), order="F")


class SaddlePoint(Handle):
    """The factorization of K = [[Q, A'], [A, -S]], for positive definite Q and S + A Q^-1 A'.

    Only the lower triangles of Q and S are read. With comm, K is spread over the ranks; every rank
    passes the same arguments, and every method but locate is called by all. SaddlePoint() holds no
    matrix yet: use that with factor_in_place, or with arrange where no rank can hold all of K.
    """

    _kind = "saddle"

    def __init__(
        self,
        Q: MatrixLike | None = None,
        A: MatrixLike | None = None,
        S: MatrixLike | None = None,
        *,
        comm: object = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> None:
        self._orders: tuple[int, int] | None = None
        self._local: tuple[int, int, int] | None = None  # K's order, and the local array's shape
        self._open(comm, None, progress, options)
        if Q is not None:
            self.factor(Q, A, S)
        elif A is not None or S is not None:
            raise InvalidError("A and S need Q")

    def factor(self, Q: MatrixLike, A: MatrixLike | None = None, S: MatrixLike | None = None) -> None:
        """Factor new matrices, which are copied."""
        with self._together():
            q = dense("Q", Q)
            n = len(q)
            check_shape("Q", q.shape, (n, n))
            a = dense("A", [] if A is None else A, (None, n))
            m = len(a)
            s = None if S is None else dense("S", S, (m, m))
        self._replace("saddle_factor", n, m, q, max(n, 1), a, max(m, 1), s, max(m, 1))
        self._orders = n, m
        del self._held[1:]

    def factor_in_place(self, K: Floats, n: int) -> None:
        """Overwrite the lower triangle of the column-major K, whose block Q has order n, with its factor.

        After arrange, K is this rank's local array. Leave it alone for as long as you solve with it.
        """
        with self._together():
            order, rows, columns = self._local or (len(K),) * 3
            leading, n = writable_columns("K", K, rows, columns), operator.index(n)
        self._held.append(K)  # a call that is refused leaves the library with the old one
        self._replace("saddle_factor_in_place", n, order - n, K, leading)
        self._orders = n, order - n
        del self._held[1:-1]

    def _replace(self, function: str, *arguments: object) -> None:
        self._orders = None  # Ctrl-C may raise after the library has made factors of another order
        self._run(function, *arguments)

    def solve(self, f: ArrayLike, g: ArrayLike = 0.0) -> tuple[Floats, Floats]:
        """Return x and y with Q x + A'y = f and A x - S y = g, for vectors or for each column of matrices."""
        with self._together():
            if self._orders is None:
                raise StateError("there is no factorization: factor a matrix first")
            n, m = self._orders
            top = right_sides("f", f, n)
            bottom = right_sides("g", np.broadcast_to(g, (m, *top.shape[1:])) if np.isscalar(g) else g, m)
            if top.shape[1:] != bottom.shape[1:]:
                raise InvalidError(f"f has shape {top.shape} and g {bottom.shape}: they need the same columns")
            both = np.asfortranarray(np.concatenate([top, bottom]))
        self._run("saddle_solve", 1 if both.ndim == 1 else both.shape[1], both, max(n + m, 1), both, max(n + m, 1))
        return both[:n], both[n:]

    def arrange(self, order: int, layout: Layout | None = None) -> LocalPart:
        """Lay out matrices of this order from now on, and return this rank's part. Any factors are lost."""
        with self._together():
            struct = _abi.Layout(**{name: operator.index(v) for name, v in asdict(layout or Layout()).items()})
            order = operator.index(order)
        self._local = None
        self._replace("saddle_arrange", order, struct)
        self._local = order, struct.local_rows, struct.local_columns
        rows, columns = np.empty(struct.local_rows, np.int64), np.empty(struct.local_columns, np.int64)
        self._call("saddle_get_indices", rows, rows.size, columns, columns.size)
        chosen = {field.name: getattr(struct, field.name) for field in fields(Layout)}
        return LocalPart(rows, columns, Layout(**chosen | {"column_major": bool(struct.column_major)}))

    def locate(self, row: int, column: int) -> tuple[int, int, int]:
        """Return the rank that holds K[row, column], and the entry's row and column in its local array."""
        rank, i, j = ctypes.c_int(), ctypes.c_int64(), ctypes.c_int64()
        self._call("saddle_locate", operator.index(row), operator.index(column), *map(ctypes.byref, (rank, i, j)))
        return rank.value, i.value, j.value

    def add_lower(self, K: Floats, n: int, contribution: Callable[[int, int], MatrixLike] | None) -> None:
        """Add every rank's symmetric C, of order n, to the lower triangle of K, whose local array is passed.

        contribution(first, last) returns C[first:, first:last], so that no rank holds all of its C.
        It must not communicate. None contributes nothing.
        """
        with self._together():
            if self._local is None:
                raise StateError("K has no layout: call arrange first")
            leading, n = writable_columns("K", K, *self._local[1:]), operator.index(n)

        def fill(_context: object, first: int, count: int, address: int, ld: int) -> None:
            if contribution is not None:
                panel = dense("the contribution", contribution(first, first + count), (n - first, count))
                memory = view(address, (count - 1) * ld + n - first)
                np.ndarray(panel.shape, buffer=memory, strides=(panel.itemsize, ld * panel.itemsize))[:] = panel

        self._run("saddle_add_lower", n, _abi.PanelCallback(caught(fill)), None, K, leading)

    def _summary(self) -> str:
        return "not factored" if self._orders is None else "n = {:,}, m = {:,}".format(*self._orders)
