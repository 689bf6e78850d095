"""Batches, and the studies of a two-stage problem."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _changes
from ._arrays import Floats, vector
from ._errors import InvalidError
from ._findings import Batch, Confidence, Evaluation, Finding, Frontier, Metrics
from ._handle import Log, Progress
from ._options import describe_options
from ._problem import Path, Problem
from ._result import Result, Status
from ._solver import Solver
from ._sources import read
from ._warnings import warn_of

_DESIGN = ("scenarios", "seed", "sampling")


def solve_batch(
    problem: Problem,
    *,
    comm: object = None,
    log: Log | None = None,
    progress: Progress | None = None,
    **arrays_and_options: Any,
) -> Batch:
    """Solve many variants of a problem without scenarios: solve_batch(problem, c=costs, row_upper=capacities).

    Each of c, lower, upper, row_lower and row_upper has a row for each variant, or is one vector for all. A and Q
    have a matrix for each, or a row of the values that problem.A stores, or the lower triangle of problem.Q.
    {index: values} or {(row, column): values} replaces only those elements. The other arguments are those of Solver.
    With comm, each rank gives and gets its own variants.
    """
    arrays = {name: value for name, value in arrays_and_options.items() if name in _abi.ARRAYS}
    options = {name: value for name, value in arrays_and_options.items() if name not in arrays}
    with Solver(problem, comm=comm, log=log, progress=progress, **options) as solver:
        with solver._together():
            count, table = _changes.table(arrays, lambda name: problem._extent(_abi.FIRST_STAGE, name))
        figures = _conduct(solver, "solver_solve_batch", count, *table)
        vectors: dict[str, Any] = {}
        for name in _abi.RESULTS:
            width = problem.rows if name.endswith("y") else problem.columns
            values = solver._vector(name, count * width)
            vectors[name] = None if values is None else values.reshape(count, width)
        objective = solver._series("objectives")
        objective[np.isinf(objective)] = np.nan
        return Batch(_statuses(solver), objective, **vectors, figures=figures)


def evaluate(
    problem: Problem | Path,
    x: ArrayLike | Result | Finding | Path,
    *,
    comm: object = None,
    log: Log | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Evaluation:
    """Find what a first stage costs in each scenario.

    Args:
        problem: a Problem, or the path of an SMPS file. That is read with those of the options that are a problem's,
            such as scenarios and seed, and its scenarios are drawn as they are used.
        x: the first stage: a vector, the result of a solve or a study, or the path of a solution file.

    The other arguments are those of Solver.
    """
    with _opened(problem, True, comm, log, progress, options) as (held, solver):
        with solver._together():
            if isinstance(x, str | os.PathLike):
                x = held.read_first_stage(x)
            decision = vector("x", x.first_stage.x if isinstance(x, Result) else x.x if isinstance(x, Finding) else x)
        figures = _conduct(solver, "solver_evaluate", decision, decision.size)
        subgradient = solver._series("subgradient")
        return Evaluation(
            *_finding(solver, held, figures),
            scenario_objectives=solver._series("objectives"),
            scenario_statuses=_statuses(solver),
            probabilities=solver._series("probabilities"),
            percentiles=solver._series("percentiles"),
            subgradient=subgradient if np.isfinite(figures["mean"]) else None,
        )


def metrics(
    problem: Problem | Path,
    *,
    comm: object = None,
    log: Log | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Metrics:
    """Find what the uncertainty is worth: the EVPI and the VSS. The arguments are those of evaluate."""
    with _opened(problem, False, comm, log, progress, options) as (held, solver):
        return Metrics(*_finding(solver, held, _conduct(solver, "solver_metrics")))


def confidence(
    problem: Problem | Path,
    *,
    comm: object = None,
    log: Log | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Confidence:
    """Solve samples of a problem's distribution, for a first stage with bounds on the true optimum and on its gap.

    confidence("storm.cor", scenarios=1000, replications=10, evaluation_scenarios=50_000, sampling="latin_hypercube")

    For a Problem, scenarios, seed and sampling are by default its own options. Unless it was read from an SMPS file,
    its distribution is its scenarios. The other arguments are those of evaluate.
    """
    design = {name: options.pop(name) for name in _DESIGN if name in options and isinstance(problem, Problem)}
    with _opened(problem, True, comm, log, progress, options) as (held, solver), ExitStack() as stack:
        stack.callback(held.options.update, {name: held.options[name] for name in design})
        with solver._together():
            held.options.update(design)
        figures = _conduct(solver, "solver_confidence")
        return Confidence(*_finding(solver, held, figures), optima=solver._series("optima"))


def frontier(
    problem: Problem,
    weights: ArrayLike = (0.0, 0.25, 0.5, 0.75, 1.0),
    *,
    comm: object = None,
    log: Log | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Frontier:
    """Solve for each risk_weight, with one Solver and so with one analysis. The other arguments are those of Solver."""
    with Solver(problem, comm=comm, log=log, progress=progress, **options) as solver:
        with solver._together():
            wanted = vector("weights", weights).copy()
            for weight in wanted:  # a bad one is refused before any work
                solver.options["risk_weight"] = weight
        results = []
        for weight in wanted:
            results.append(solver.solve(risk_weight=weight))
            if results[-1].status == Status.INTERRUPTED:
                break
        return Frontier(wanted[: len(results)], results)


@contextmanager
def _opened(
    problem: Problem | Path,
    stream: bool,
    comm: object,
    log: Log | None,
    progress: Progress | None,
    options: dict[str, Any],
) -> Iterator[tuple[Problem, Solver]]:
    """Yield the problem, which is read if it is a path, and a solver."""
    handles = {name: option.handles for name, option in describe_options().items()}
    of_solver = {name: value for name, value in options.items() if "solver" in handles.get(name, ("solver",))}
    of_problem = {name: value for name, value in options.items() if "problem" in handles.get(name, ())}
    with ExitStack() as stack:
        if isinstance(problem, str | os.PathLike):
            problem = read(problem, comm=comm, log=log, progress=progress, **{"stream": stream, **of_problem})
            stack.enter_context(problem)
            comm = None  # the solver takes the problem's
        elif misplaced := sorted(of_problem.keys() - of_solver.keys()):
            raise InvalidError(f"{misplaced[0]} acts while a file is read: give it to cantle.read, or give a path here")
        others = {name: value for name, value in options.items() if name in of_solver or name not in of_problem}
        yield problem, stack.enter_context(Solver(problem, comm=comm, log=log, progress=progress, **others))


def _conduct(solver: Solver, function: str, *arguments: object) -> dict[str, Any]:
    with solver._together():
        problem = solver._problem_pointer()
    solver._run(function, problem, *arguments, None)
    figures = solver.figures
    warn_of(figures["warnings"])
    return figures


def _finding(solver: Solver, problem: Problem, figures: dict[str, Any]) -> tuple[Status, Floats, dict[str, Any]]:
    columns = problem._shape(_abi.FIRST_STAGE).columns
    x = solver._vector("x", columns)
    return Status(figures["status"]), np.full(columns, np.nan) if x is None else x, figures


def _statuses(solver: Solver) -> NDArray[np.str_]:
    codes = solver._series("statuses").astype(np.intp)
    return np.array(_abi.STATUSES[: codes.max(initial=1) + 1])[codes]  # short texts take less memory
