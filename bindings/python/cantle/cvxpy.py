"""Cantle as a CVXPY solver for linear and quadratic programs, with or without integers.

from cantle.cvxpy import CANTLE

problem.solve(solver=CANTLE(), tolerance=1e-9)
"""

from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from scipy import sparse

from . import Problem, Result, Status, solve, version
from ._arrays import Floats

__all__ = ["CANTLE"]

_STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.INACCURATE: settings.OPTIMAL_INACCURATE,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.TIME_LIMIT: settings.USER_LIMIT,
    Status.INTERRUPTED: settings.USER_LIMIT,
}


class CANTLE(QpSolver):
    """The solver. Cantle's options go here, or to Problem.solve; "method" only here, as CVXPY has its own.

    problem.solver_stats.extra_stats is the cantle.Result. The duals of an infeasible problem are its Farkas ray.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options

    def name(self) -> str:
        return "CANTLE"

    def import_solver(self) -> None:
        version()

    def cite(self, data: object) -> str:
        return f"@misc{{cantle, title = {{Cantle}}, note = {{Version {version()}}}}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: object = None,
    ) -> Result:
        """Minimise x'Px/2 + q'x subject to Ax = b, Fx <= g and the bounds."""
        sides, limits, lower = data[settings.B], data[settings.G], data.get(settings.LOWER_BOUNDS)
        options: dict[str, Any] = {"verbose": verbose} | self.options | solver_opts
        options.pop("use_quad_obj", None)  # CVXPY's own
        quadratic = data[settings.P]
        n, binary = data[settings.Q].size, data[settings.BOOL_IDX]
        upper, integer = data.get(settings.UPPER_BOUNDS), np.zeros(n, bool)
        lower = np.full(n, -np.inf if lower is None else lower, float)
        upper = np.full(n, np.inf if upper is None else upper, float)
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        integer[binary] = integer[data[settings.INT_IDX]] = True
        problem = Problem(
            data[settings.Q],
            sparse.vstack([data[settings.A], data[settings.F]], format="csc"),
            row_lower=np.append(sides, np.full(limits.size, -np.inf)),
            row_upper=np.append(sides, limits),
            lower=lower,
            upper=upper,
            integer=integer,
            Q=(quadratic + quadratic.T) / 2,
        )
        return solve(problem, **options)

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status = _STATUSES.get(solution.status, settings.SOLVER_ERROR)
        statistics = {
            settings.SOLVE_TIME: solution.solve_seconds,
            settings.NUM_ITERS: solution.iterations,
            settings.EXTRA_STATS: solution,
        }
        if status in settings.SOLUTION_PRESENT:
            if not solution.has_solution:
                return failure_solution(settings.SOLVER_ERROR, statistics)
            value = solution.objective + inverse_data[settings.OFFSET]
            primal = {inverse_data[self.VAR_ID]: solution.x}
            return Solution(status, value, primal, self._duals(solution.y, inverse_data), statistics)
        failure = failure_solution(status, statistics)
        if solution.ray_y is not None:
            failure.dual_vars = self._duals(solution.ray_y, inverse_data)
        return failure

    def _duals(self, y: Floats, inverse_data: Any) -> Any:
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        return get_dual_values(-y, extract_dual_value, constraints)  # CVXPY's Lagrangian adds y'Ax
