"""Solve a saved LP with one peer: peer.py NAME FILE ROWS COLUMNS THREADS TOLERANCE.

Prints a line when the solve starts, and then its figures as JSON. Each peer has a process of its
own, since HiGHS and OR-Tools cannot share one, and so that it can be stopped on time.
"""

import json
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]
Solve = Callable[[], Vector]


def highs(solver: str, a: sparse.csc_matrix, b: Vector, c: Vector, threads: int, tolerance: float) -> Solve:
    import highspy

    h = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    options: dict[str, bool | float | str] = {"output_flag": False, "run_crossover": "off", "presolve": "off"}
    options.update(solver=solver, threads=threads, ipm_optimality_tolerance=tolerance)
    for name, value in options.items():
        if h.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            sys.exit(f"this HiGHS does not take {name} = {value}")
    m, n = a.shape
    h.addRows(m, b, b, 0, np.zeros(m, np.int32), np.zeros(0, np.int32), np.zeros(0))
    h.addCols(n, c, np.zeros(n), np.full(n, np.inf), a.nnz, a.indptr[:-1], a.indices, a.data)

    def solve() -> Vector:
        h.run()
        return np.array(h.getSolution().col_value)

    return solve


def pdlp(a: sparse.csc_matrix, b: Vector, c: Vector, threads: int, tolerance: float) -> Solve:
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp as library

    lp = library.QuadraticProgram()
    lp.objective_vector, lp.constraint_matrix = c, a
    lp.constraint_lower_bounds = lp.constraint_upper_bounds = b
    lp.variable_lower_bounds, lp.variable_upper_bounds = np.zeros_like(c), np.full_like(c, np.inf)
    parameters = solvers_pb2.PrimalDualHybridGradientParams(num_threads=threads)
    criteria = parameters.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = tolerance
    return lambda: np.array(library.primal_dual_hybrid_gradient(lp, parameters).primal_solution)


def main() -> None:
    name, path = sys.argv[1:3]
    m, n, threads = map(int, sys.argv[3:6])
    tolerance = float(sys.argv[6])
    with open(path, "rb") as file:
        starts = np.fromfile(file, np.int64, n + 1)
        rows = np.fromfile(file, np.int32, starts[-1])
        values, b, c = (np.fromfile(file, np.float64, count) for count in (starts[-1], m, n))
    a = sparse.csc_matrix((values, rows, starts), shape=(m, n))
    solve = pdlp(a, b, c, threads, tolerance) if name == "pdlp" else highs(name, a, b, c, threads, tolerance)
    print("started", flush=True)
    start = time.perf_counter()
    x = solve()
    seconds = time.perf_counter() - start
    print(json.dumps({"Seconds": seconds, "Objective": c @ x, "Residual": abs(a @ x - b).max(), "Size": abs(b).max()}))


if __name__ == "__main__":
    main()
