"""One solver in one setting, in a process of its own: contender.py FOLDER SOLVER THREADS REPEATS SETTING...

FOLDER holds the problem and the compiled helpers. The seconds of the analysis and of the fastest
factorization, and the relative error of the Schur complement, are printed as JSON.
"""

import ctypes
import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Step = Callable[[], None]
# The analysis, the factorization, and the array in whose lower triangle that leaves −BᵀK⁻¹B.
Steps = tuple[Step, Step, NDArray[np.float64]]


class Problem:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.k, self.b = (sparse.csc_array(sparse.load_npz(folder / f"{name}.npz")) for name in "kb")
        self.order, self.border = self.b.shape
        self.signs = np.sign(self.k.diagonal()).astype(np.intc)

    def bordered(self) -> sparse.csc_array:
        """Return the lower triangle of [K B; Bᵀ 0], with the zero diagonal stored."""
        lower = sparse.block_array([[self.k, None], [self.b.T, sparse.eye_array(self.border)]], format="csc")
        lower.sort_indices()
        lower.data[-self.border :] = 0
        return lower

    def load_mkl(self) -> ctypes.CDLL | None:
        """Load MKL, if it is installed, so that it is also the BLAS of whatever is loaded later."""
        if "MKL_LIBRARY" not in os.environ:
            return None
        ctypes.CDLL(str(self.folder / "vendor.so"), ctypes.RTLD_GLOBAL)
        return ctypes.CDLL(os.environ["MKL_LIBRARY"], ctypes.RTLD_GLOBAL)


class Matrix(ctypes.Structure):
    """A cantle_matrix that keeps its arrays alive."""

    _fields_ = [(name, ctypes.c_int64) for name in ("size", "rows", "columns")] + [
        (name, ctypes.c_void_p) for name in ("start", "index", "value")
    ]

    def __init__(self, matrix: sparse.csc_array) -> None:
        self.arrays = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)
        super().__init__(ctypes.sizeof(self), *matrix.shape, *(a.ctypes.data for a in self.arrays))


def cantle(problem: Problem, threads: int) -> Steps:
    library = ctypes.CDLL(os.environ["CANTLE_LIBRARY"])
    library.cantle_last_error.restype = ctypes.c_char_p
    handle = ctypes.c_void_p()

    def call(name: str, *arguments: Any) -> None:
        if getattr(library, f"cantle_{name}")(*arguments) != 0:
            raise RuntimeError(library.cantle_last_error().decode())

    call("ldl_create", ctypes.byref(handle))
    call("set_option", handle, b"threads", ctypes.c_double(threads))
    k, b, m = ctypes.byref(Matrix(problem.k)), ctypes.byref(Matrix(problem.b)), ctypes.c_int64(problem.border)
    schur = np.empty((problem.border, problem.border), order="F")

    def factor() -> None:
        schur.fill(0)
        call("ldl_factor", handle, k, b, problem.signs.ctypes)
        call("ldl_add_schur", handle, ctypes.c_double(-1), ctypes.c_int64(0), m, schur.ctypes, m)

    return lambda: call("ldl_analyze", handle, k, b, None), factor, schur


def pardiso(problem: Problem, _threads: int, kind: int, ordering: int, scheme: int) -> Steps:
    library = problem.load_mkl()
    assert library is not None
    lower = problem.bordered()  # which is the upper triangle by rows
    start, index = lower.indptr.astype(np.intc), lower.indices.astype(np.intc)
    handle, settings = np.zeros(64, np.int64), np.zeros(64, np.intc)
    # No defaults; the ordering; tiny pivots only are perturbed; zero-based; the Schur complement.
    settings[[0, 1, 9, 23, 34, 35]] = 1, ordering, 16, scheme, 1, 1
    in_border = (np.arange(lower.shape[0]) >= problem.order).astype(np.intc)
    schur, unused = np.zeros((problem.border, problem.border)), np.zeros(lower.shape[0])

    def run(phase: int) -> None:
        error = ctypes.c_int()
        one, zero, matrix_kind, step, order = (ctypes.byref(ctypes.c_int(v)) for v in (1, 0, kind, phase, len(unused)))
        matrix = lower.data.ctypes, start.ctypes, index.ctypes, in_border.ctypes
        vectors = unused.ctypes, schur.ctypes
        library.pardiso(
            handle.ctypes,
            one,
            one,
            matrix_kind,
            step,
            order,
            *matrix,
            one,
            settings.ctypes,
            zero,
            *vectors,
            ctypes.byref(error),
        )
        if error.value != 0:
            raise RuntimeError(f"PARDISO's error {error.value}")

    return lambda: run(11), lambda: run(22), schur


def mumps(problem: Problem, _threads: int, symmetry: int, ordering: int) -> Steps:
    problem.load_mkl()
    library = ctypes.CDLL(str(problem.folder / "mumps.so"))
    library.mumps_create.restype = ctypes.c_void_p
    lower = problem.bordered().tocoo()
    order, schur = lower.shape[0], np.zeros((problem.border, problem.border))
    indices = [(v + 1).astype(np.intc) for v in (lower.row, lower.col, np.arange(problem.order, order))]
    rows, columns, border = (v.ctypes for v in indices)
    arguments = (
        symmetry,
        ordering,
        order,
        lower.nnz,
        rows,
        columns,
        lower.data.ctypes,
        problem.border,
        border,
        schur.ctypes,
    )
    solver = ctypes.c_void_p(library.mumps_create(*arguments))

    def run(job: str, _alive: object = arguments) -> None:
        if (code := getattr(library, f"mumps_{job}")(solver)) != 0:
            raise RuntimeError(f"MUMPS's error {code}")

    return lambda: run("analyze"), lambda: run("factor"), schur


def seconds(step: Step) -> float:
    start = time.perf_counter()
    step()
    return time.perf_counter() - start


def main() -> None:
    folder, name, threads, repeats, *setting = sys.argv[1:]
    solvers: dict[str, Callable[..., Steps]] = {"Cantle": cantle, "PARDISO": pardiso, "MUMPS": mumps}
    analyze, factor, schur = solvers[name](Problem(Path(folder)), int(threads), *map(int, setting))
    analysis, factorization = seconds(analyze), min(seconds(factor) for _ in range(int(repeats)))
    probes, want = np.load(Path(folder) / "probes.npy")
    got = -(np.tril(schur) @ probes + np.tril(schur, -1).T @ probes)
    print(json.dumps([analysis, factorization, np.abs(got - want).max() / np.abs(want).max()]))


if __name__ == "__main__":
    main()
