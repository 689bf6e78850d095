"""PIQP. The variant names its KKT solver."""

from typing import Any

import piqp

from ..model import Model
from . import MANY_ITERATIONS, Collect, Solve

library: Any = piqp


def prepare(model: Model, variant: str, threads: int, tolerance: float) -> Solve:
    solver = library.SparseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = tolerance
    settings.kkt_solver = getattr(library.KKTSolver, variant)
    settings.max_iter, settings.num_threads = MANY_ITERATIONS, threads
    data = [model.q, model.c, *model.split_rows(), model.lower, model.upper]

    def solve() -> Collect:
        solver.setup(*data)
        data.clear()  # PIQP has its own copy, and this one should not count in its peak memory
        status = solver.solve()
        return lambda: (status.name, solver.result.info.iter, solver.result.x)

    return solve
