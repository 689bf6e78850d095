"""SciPy's linprog and milp, solved by Cantle."""

import contextlib
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ._arrays import Floats, MatrixLike, compressed, real, vector
from ._errors import InvalidError
from ._iteration import Iteration
from ._options import describe_options
from ._problem import Problem
from ._result import Result, Status
from ._solver import Solver

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

STATUSES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INTERRUPTED: (1, "The solve was interrupted."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.INACCURATE: (4, "The solution does not reach the tolerance."),
    Status.NUMERICAL_ERROR: (4, "Numerical difficulties encountered."),
}
SCIPY_METHODS = {"highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex"}
RENAMED = {"maxiter": "max_iterations", "disp": "verbose", "mip_rel_gap": "mip_gap", "node_limit": "max_nodes"}
TOLERANCES = {"tol", "primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance"}


def linprog(
    c: ArrayLike,
    A_ub: MatrixLike | None = None,
    b_ub: ArrayLike | None = None,
    A_eq: MatrixLike | None = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "auto",
    callback: "Callable[[OptimizeResult], object] | None" = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> "OptimizeResult":
    """Minimise c'x subject to A_ub x <= b_ub, A_eq x == b_eq and bounds, as scipy.optimize.linprog does.

    method is one of Cantle's; SciPy's names mean "auto". options takes Cantle's options and SciPy's
    maxiter, disp and tolerances. callback receives nit and fun after each iteration, but no x.
    x0 is a starting point. integrality is 1 for an integer variable, and 0 for a continuous one.
    """
    from scipy.optimize import OptimizeResult  # slow to import, and not needed elsewhere

    cost = vector("c", c)
    inequalities, limits = _rows("ub", A_ub, b_ub, cost.size)
    equations, sides = _rows("eq", A_eq, b_eq, cost.size)
    lower, upper = _bounds(bounds, cost.size)
    row_lower, row_upper = np.append(np.full(limits.size, -np.inf), sides), np.append(limits, sides)
    matrix = sparse.vstack([inequalities, equations], format="csc")

    def progress(latest: Iteration) -> None:
        if callback is not None:
            callback(OptimizeResult(nit=latest.number, fun=latest.objective, phase=2, status=0, success=False))

    settings = _settings(method, options or {})
    if np.any(lower == np.inf) or np.any(upper == -np.inf):  # infeasible to SciPy, and invalid to the library
        lower, upper = np.ones(cost.size), np.zeros(cost.size)
    ranges: dict[str, Any] = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    with (
        Problem(cost, matrix, integer=_integer(integrality, cost.size), **ranges) as problem,
        Solver(problem, progress=_each_iteration(progress), **settings) as solver,
    ):
        if x0 is not None:
            solver.set_start(vector("x0", x0, cost.size))
        result = solver.solve()
    return _report(result, row_upper, matrix, limits.size, lower, upper)


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> "OptimizeResult":
    """Minimise c'x subject to linear constraints, bounds and integrality, as scipy.optimize.milp does.

    bounds is a Bounds or (lb, ub), and constraints a LinearConstraint, (A, lb, ub) or a sequence of them.
    options takes Cantle's options and SciPy's disp, node_limit and mip_rel_gap.
    """
    from scipy.optimize import Bounds

    cost, given = vector("c", c), _constraints(constraints)
    box = Bounds(0, np.inf) if bounds is None else bounds if isinstance(bounds, Bounds) else Bounds(*bounds)
    matrices = [compressed("A", rows.A, (None, cost.size)) for rows in given]
    lower, upper = _bounds(box, cost.size)
    if np.any(lower == np.inf) or np.any(upper == -np.inf):  # as in linprog
        lower, upper = np.ones(cost.size), np.zeros(cost.size)
    with (
        Problem(
            cost,
            sparse.vstack([sparse.csc_array((0, cost.size)), *matrices], format="csc"),
            row_lower=np.concatenate([[], *(rows.lb for rows in given)]),
            row_upper=np.concatenate([[], *(rows.ub for rows in given)]),
            lower=lower,
            upper=upper,
            integer=_integer(integrality, cost.size),
        ) as problem,
        Solver(problem, **_settings("auto", options or {})) as solver,
    ):
        return _outcome(solver.solve())


def _constraints(given: Any) -> list[Any]:
    from scipy.optimize import LinearConstraint

    if given is None or isinstance(given, LinearConstraint):
        return [] if given is None else [given]
    items = list(given)
    if len(items) == 3 and not any(isinstance(item, LinearConstraint) for item in items):
        with contextlib.suppress(TypeError, ValueError):  # or else they are three constraints
            return [LinearConstraint(*items)]
    return [item if isinstance(item, LinearConstraint) else LinearConstraint(*item) for item in items]


def _integer(integrality: ArrayLike | None, columns: int) -> Floats:
    kinds = real("integrality", 0 if integrality is None else integrality)
    if np.any((kinds != 0) & (kinds != 1)):
        raise InvalidError("integrality must be 0 or 1: Cantle has no semi-continuous or semi-integer variables")
    return vector("integrality", kinds.item() if kinds.size == 1 else kinds, columns)


def _outcome(result: Result) -> "OptimizeResult":
    """Return what linprog and milp both report."""
    from scipy.optimize import OptimizeResult

    status, message = STATUSES[result.status]
    report = OptimizeResult(x=None, fun=None, status=status, success=status == 0)
    report.update(message=f"{message} {result.reason}".strip(), mip_node_count=None, mip_dual_bound=None, mip_gap=None)
    if result.has_solution:
        report.update(x=result.x, fun=result.objective)
    if not np.isnan(result.bound):
        report.update(mip_node_count=result.figures["nodes"], mip_dual_bound=result.bound, mip_gap=result.mip_gap)
    return report


def _each_iteration(function: Callable[[Iteration], None]) -> Callable[[Iteration], None]:
    """Drop the calls that only show that the solve is alive."""
    last = -1

    def progress(latest: Iteration) -> None:
        nonlocal last
        if latest.number not in (-1, last):
            last = latest.number
            function(latest)

    return progress


def _rows(kind: str, A: MatrixLike | None, b: ArrayLike | None, columns: int) -> tuple[sparse.csc_array, Floats]:
    matrix = sparse.csc_array((0, columns)) if A is None else compressed(f"A_{kind}", A, (None, columns))
    return matrix, vector(f"b_{kind}", [] if b is None else np.atleast_1d(b), matrix.shape[0])


def _bounds(bounds: Any, columns: int) -> tuple[Floats, Floats]:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = real("bounds", [] if bounds is None else bounds)  # None becomes NaN
    if pairs.size == 0:
        pairs = np.array([0, np.inf])
    if pairs.shape != (columns, 2):
        if pairs.size != 2:
            raise InvalidError(f"bounds must be one (min, max) pair or {columns}, but has shape {pairs.shape}")
        pairs = np.tile(pairs.ravel(), (columns, 1))
    lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    return lower, upper


def _settings(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    from scipy.optimize import OptimizeWarning

    settings: dict[str, Any] = {"method": "auto" if method.lower() in SCIPY_METHODS else method}
    for name, value in options.items():
        name = RENAMED.get(name, name)
        if value is None:
            continue
        if name in TOLERANCES:
            settings["tolerance"] = min(value, settings.get("tolerance", value))
        elif name in describe_options():
            settings[name] = value
        else:
            warnings.warn(f"Unrecognized options detected: {name}", OptimizeWarning, stacklevel=3)
    return settings


def _report(
    result: Result, sides: Floats, matrix: sparse.csc_array, split: int, lower: Floats, upper: Floats
) -> "OptimizeResult":
    from scipy.optimize import OptimizeResult

    report = _outcome(result)
    report.update(slack=None, con=None, nit=result.iterations, crossover_nit=0)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        report[name] = OptimizeResult(residual=None, marginals=None)
    if result.has_solution:
        x, y, z = result.x, result.y, result.z
        slack, con = np.split(sides - matrix @ x, [split])
        report.update(slack=slack, con=con)
        report.ineqlin.update(residual=slack, marginals=y[:split])
        report.eqlin.update(residual=con, marginals=y[split:])
        report.lower.update(residual=x - lower, marginals=np.maximum(z, 0))
        report.upper.update(residual=upper - x, marginals=np.minimum(z, 0))
    return report
