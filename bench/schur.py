"""Time BᵀK⁻¹B by partial factorization, and by solving with each column of B.

The set-up is that of Petra et al. (2014, table 2): K is the seven-point Laplacian on a cube,
and B has 3% as many columns, each with one unit entry in a random row. Both times include the
numerical factorization and leave out the analysis. The solves are blocked and unrefined.
"""

import argparse
import ctypes
import os
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

ROOT = Path(__file__).resolve().parent.parent
BORDER_SHARE = 0.03
CHUNK = 192  # right-hand sides in one call, which bounds the memory
ERROR_LIMIT = 1e-11  # K's condition number is about 1,000


class Matrix(ctypes.Structure):
    """A cantle_matrix that keeps its arrays alive."""

    _fields_ = [(name, ctypes.c_int64) for name in ("size", "rows", "columns")] + [
        (name, ctypes.c_void_p) for name in ("start", "index", "value")
    ]

    def __init__(self, matrix: sparse.csc_array) -> None:
        self.arrays = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)
        super().__init__(ctypes.sizeof(self), *matrix.shape, *(a.ctypes.data for a in self.arrays))


class Factorization:
    """A cantle_ldl handle that has analysed a positive definite K, with or without a border."""

    def __init__(self, k: sparse.csc_array, border: sparse.csc_array | None, threads: int) -> None:
        build = Path(os.environ.get("CANTLE_BUILD", ROOT / "build"))
        suffix = "dylib" if sys.platform == "darwin" else "so"
        self.library = ctypes.CDLL(str(build / "lib" / f"libcantle.{suffix}"))
        self.library.cantle_last_error.restype = ctypes.c_char_p
        self.handle = ctypes.c_void_p()
        self.check(self.library.cantle_ldl_create(ctypes.byref(self.handle)))
        self.call("set_option", b"threads", ctypes.c_double(threads))
        self.call("set_option", b"refinement", ctypes.c_double(0))
        self.matrices = [None if m is None else ctypes.byref(Matrix(m)) for m in (k, border)]
        self.signs = np.ones(k.shape[0], dtype=np.intc)
        self.call("ldl_analyze", *self.matrices, None)

    def check(self, code: int) -> None:
        if code != 0:
            raise RuntimeError(self.library.cantle_last_error().decode())

    def call(self, name: str, *arguments: object) -> float:
        """Call cantle_NAME on the handle, and return the seconds that it took."""
        converted = [
            a.ctypes if isinstance(a, np.ndarray) else ctypes.c_int64(a) if isinstance(a, int) else a for a in arguments
        ]
        start = time.perf_counter()
        self.check(getattr(self.library, f"cantle_{name}")(self.handle, *converted))
        return time.perf_counter() - start

    def factor(self) -> float:
        return self.call("ldl_factor", *self.matrices, self.signs)


def laplacian(side: int) -> sparse.csc_array:
    """Return the lower triangle of the seven-point Laplacian."""
    line = sparse.diags_array([2.0, -1.0], offsets=[0, -1], shape=(side, side))
    return sparse.csc_array(sparse.kronsum(sparse.kronsum(line, line), line))


def by_partial_factorization(
    k: sparse.csc_array, rows: NDArray[np.int64], threads: int
) -> tuple[NDArray[np.float64], float]:
    m = len(rows)
    border = sparse.csc_array((np.ones(m), rows, np.arange(m + 1)), shape=(k.shape[0], m))
    ldl = Factorization(k, border, threads)
    schur = np.full((m, m), 0.0, order="F")
    seconds = ldl.factor() + ldl.call("ldl_add_schur", ctypes.c_double(1), 0, m, schur, m)
    ldl.call("ldl_destroy")
    return schur, seconds


def by_solves(k: sparse.csc_array, rows: NDArray[np.int64], threads: int) -> tuple[NDArray[np.float64], float]:
    n, m = k.shape[0], len(rows)
    ldl = Factorization(k, None, threads)
    schur, x = np.empty((m, m), order="F"), np.empty((n, CHUNK), order="F")
    seconds = ldl.factor()
    for first in range(0, m, CHUNK):
        count = min(CHUNK, m - first)
        x.fill(0)
        x[rows[first : first + count], np.arange(count)] = 1
        seconds += ldl.call("ldl_solve", count, x, n, x, n)
        schur[:, first : first + count] = x[rows, :count]
    ldl.call("ldl_destroy")
    return schur, seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sides", type=int, nargs="+", default=[30, 46], help="grid points along an edge")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    print(f"BᵀK⁻¹B for a 3-D Laplacian, {options.threads} threads")
    print(f"{'order':>8} {'border':>7} {'solves (s)':>11} {'partial (s)':>12} {'ratio':>6} {'difference':>11}")
    agreed = True
    for side in options.sides:
        k = laplacian(side)
        n = k.shape[0]
        rows = np.random.default_rng(1).choice(n, int(np.ceil(BORDER_SHARE * n)), replace=False)
        partial, partial_seconds = by_partial_factorization(k, rows, options.threads)
        solved, solve_seconds = by_solves(k, rows, options.threads)
        difference = np.abs(partial - np.tril(solved)).max() / np.abs(solved).max()
        agreed = agreed and bool(difference <= ERROR_LIMIT)
        print(
            f"{n:8,} {len(rows):7,} {solve_seconds:11.3f} {partial_seconds:12.3f}"
            f" {solve_seconds / partial_seconds:6.1f} {difference:11.1e}"
        )
    if not agreed:
        print(f"the two methods differ by more than {ERROR_LIMIT:g}", file=sys.stderr)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
