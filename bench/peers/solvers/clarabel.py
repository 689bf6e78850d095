"""Clarabel. The variant names its sparse factorization."""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from ..model import Model, Vector
from . import MANY_ITERATIONS, Collect, Solve

library: Any = clarabel


def conic_form(model: Model) -> tuple[Any, Vector, list[Any]]:
    """Return A, b and K of Ax + s = b with s in K, in which the bounds are rows too."""
    rows = sparse.vstack([model.a, sparse.identity(len(model.c))], format="csr")
    lower, upper = np.concatenate([model.row_lower, model.lower]), np.concatenate([model.row_upper, model.upper])
    equal = lower == upper
    above, below = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    a = sparse.vstack([rows[equal], rows[above], -rows[below]], format="csc")
    b = np.concatenate([upper[equal], upper[above], -lower[below]])
    equalities = int(equal.sum())
    return a, b, [library.ZeroConeT(equalities), library.NonnegativeConeT(len(b) - equalities)]


def prepare(model: Model, variant: str, threads: int, tolerance: float) -> Solve:
    settings = library.DefaultSettings()
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    settings.direct_solve_method, settings.max_threads = variant, threads
    settings.max_iter, settings.verbose = MANY_ITERATIONS, False
    data = (model.q, model.c, *conic_form(model))

    def solve() -> Collect:
        solution = library.DefaultSolver(*data, settings).solve()
        return lambda: (str(solution.status), solution.iterations, np.array(solution.x))

    return solve
