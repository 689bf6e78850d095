"""PDLP from OR-Tools, for LPs and for QPs with a diagonal Hessian."""

from importlib import import_module

import numpy as np

from ..model import Model
from . import Collect, Solve

library = import_module("ortools.pdlp.python.pdlp")
parameters = import_module("ortools.pdlp.solvers_pb2")
log = import_module("ortools.pdlp.solve_log_pb2")


def prepare(model: Model, variant: str, threads: int, tolerance: float) -> Solve:
    program = library.QuadraticProgram()
    program.objective_vector, program.objective_offset, program.constraint_matrix = model.c, model.offset, model.a
    program.constraint_lower_bounds, program.constraint_upper_bounds = model.row_lower, model.row_upper
    program.variable_lower_bounds, program.variable_upper_bounds = model.lower, model.upper
    if model.q.nnz:
        program.set_objective_matrix_diagonal(model.q.diagonal())
    settings = parameters.PrimalDualHybridGradientParams(num_threads=threads)
    criteria = settings.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = tolerance

    def solve() -> Collect:
        result = library.primal_dual_hybrid_gradient(program, settings)
        return lambda: (
            log.TerminationReason.Name(result.solve_log.termination_reason),
            result.solve_log.iteration_count,
            np.array(result.primal_solution),
        )

    return solve
