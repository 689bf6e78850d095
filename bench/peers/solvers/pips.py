"""PIPS-IPM++, for two-stage LPs, on one MPI rank a core.

It has no option for its tolerance: it stops when the mean complementarity product is below 1e-6. For a tighter
solve the objective is multiplied by about the number of products, which brings the whole gap to that size.
pipsipmpp.solve would add the cutting of blocks, which is slow Python, to the time; so its steps are taken here.
"""

from importlib import import_module
from typing import Any

import numpy as np
from scipy import sparse

from ..model import Model, Vector
from ..runs import TOLERANCE
from . import Collect, Solve

library = import_module("pipsipmpp")
library.require_solver()
mpi = import_module("mpi4py.MPI")
world = mpi.COMM_WORLD

OPTIONS = {"SCALER": "geometricmean", "IP_METHOD": "primal-dual"}
# Each block has a MUMPS instance with a fixed cost a call, so smaller scenarios share a block.
BLOCK_COLUMNS = 1000


def is_root() -> bool:
    return bool(world.rank == 0)


def structured(model: Model, scale: float) -> Any:
    scenarios = int(model.scenario.max())
    count = min(scenarios, max(world.size, np.count_nonzero(model.scenario) // BLOCK_COLUMNS))
    block = -(-model.scenario.astype(np.int64) * count // scenarios)  # rounded up, so that only 0 stays 0
    a, b, g, lower, upper = model.split_rows()
    rows = sparse.csr_array(a), b, sparse.csr_array(g), lower, upper
    columns = block, scale * model.c, model.lower, model.upper
    return library.StructuredProblem(int(count), *columns, *rows, scale * model.offset)


def prepare(model: Model, variant: str, threads: int, tolerance: float) -> Solve:
    scale = sum(model.a.shape) if tolerance < TOLERANCE else 1
    blocks, layout = library.derive_blocks(structured(model, scale)) if is_root() else (None, None)
    count = world.bcast(layout.n_blocks if layout else None)
    solver = library._core.Solver(count)
    for number, block in library.distribute_blocks(blocks, count, world).items():
        solver.set_block(number, block)
    world.Barrier()

    def solve() -> Collect:
        status = library.TerminationStatus(solver.solve(OPTIONS, "", mpi._handleof(world)))

        def collect() -> tuple[str, int, Vector]:
            gathered = solver.primal() if status.has_solution else None
            x = layout.scatter_primal(gathered) if layout and gathered is not None else np.zeros(0)
            return status.name, solver.iterations(), x

        return collect

    return solve
