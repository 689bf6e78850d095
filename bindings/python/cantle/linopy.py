"""Solve a linopy model, or a PyPSA network, and write the solution and the duals back.

import cantle.linopy

cantle.linopy.solve(model)
cantle.linopy.optimize(network)
"""

from typing import Any

import numpy as np
from linopy import Model, constants

from . import InvalidError, Problem, Status
from . import solve as solve_problem
from ._arrays import Floats

__all__ = ["optimize", "solve"]

_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.INACCURATE: "imprecise",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.TIME_LIMIT: "time_limit",
    Status.INTERRUPTED: "user_interrupt",
    Status.NUMERICAL_ERROR: "internal_solver_error",
}


def solve(model: Model, **options: Any) -> tuple[str, str]:
    """Stand in for model.solve, with Cantle's options. Return linopy's status and termination condition."""
    model.reset_solution()
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    integer = np.isin(matrices.vtypes, ["B", "I"])
    if np.any(~integer & (matrices.vtypes != "C")) or len(model.variables.sos) or len(model.indicator_constraints):
        raise InvalidError("the model has semi-continuous, SOS or indicator parts, which Cantle cannot handle")
    problem = Problem(
        matrices.c,
        matrices.A,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        lower=matrices.lb,
        upper=matrices.ub,
        Q=matrices.Q,
        integer=integer,
        maximize=model.sense == "max",
    )
    result = solve_problem(problem, **options)
    status, solution = constants.Status.from_termination_condition(_CONDITIONS[result.status]), constants.Solution()
    if result.has_solution:
        primal = _by_label(result.x, matrices.vlabels, model.variables)
        solution = constants.Solution(
            primal, _by_label(result.y, matrices.clabels, model.constraints), result.objective
        )
    elif status.is_ok:  # a limit came before the first point
        status.status = constants.SolverStatus.aborted
    outcome: tuple[str, str] = model.assign_result(constants.Result(status, solution, result, "cantle"))
    return outcome


def _by_label(values: Floats, labels: Any, container: Any) -> Floats:
    """Spread values over all labels, with NaN at the masked ones."""
    spread = np.full(max((item.range[1] for _, item in container.items()), default=0), np.nan)
    spread[labels] = values
    return spread


def optimize(
    network: Any, *, model: Model | None = None, assign_all_duals: bool = False, **options: Any
) -> tuple[str, str]:
    """Stand in for a PyPSA network's optimize, with Cantle's options.

    To choose snapshots or to add constraints, pass what network.optimize.create_model returned as model.
    """
    if model is None:
        model = network.optimize.create_model(include_objective_constant=False)
    elif model is not network.model:
        raise InvalidError("model is not the one that the network created last")
    status, condition = solve(model, **options)
    if status == "ok":
        network.optimize.assign_solution()
        network.optimize.assign_duals(assign_all_duals)
        network.optimize.post_processing()
    return status, condition
