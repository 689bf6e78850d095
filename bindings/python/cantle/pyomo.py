"""Cantle as a Pyomo solver. Importing this module registers it.

import cantle.pyomo

pyomo.environ.SolverFactory("cantle").solve(model, options={"tolerance": 1e-9})
"""

import math
import time
from collections.abc import Iterable
from datetime import datetime, timezone
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.contrib.solver.common.util import NoFeasibleSolutionError, NoOptimalSolutionError
from pyomo.core.staleflag import StaleFlagManager

from . import Result, Status, solve, version
from ._pyomo_model import Translation
from ._pyomo_scenarios import from_scenario_creator

__all__ = ["Cantle", "from_scenario_creator"]

_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.INACCURATE: TerminationCondition.minStepLength,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
}


class _Loader(SolutionLoader):
    def __init__(self, model: Any, translation: Translation, result: Result) -> None:
        self._pyomo_model, self._result = model, result
        self._columns, self._rows = translation.columns, translation.rows

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> ComponentMap:
        x = self._result.x  # a variable that is fixed or unused keeps its value
        wanted = self._columns if vars_to_load is None else vars_to_load
        return ComponentMap((v, float(x[self._columns[v]]) if v in self._columns else v.value) for v in wanted)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> ComponentMap:
        wanted = self._columns if vars_to_load is None else vars_to_load
        return ComponentMap((v, float(self._result.z[self._columns[v]])) for v in wanted)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        wanted = self._rows if cons_to_load is None else cons_to_load
        return {constraint: float(self._result.y[self._rows[constraint]]) for constraint in wanted}


class Cantle(SolverBase):
    """The solver, for linear constraints and a linear or convex quadratic objective.

    It fills the suffixes "dual" and "rc". results.extra_info.result is the cantle.Result.
    """

    def available(self) -> Availability:
        try:
            version()
        except OSError:
            return Availability.NotFound
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in version().split("."))

    def solve(self, model: Any, **settings: Any) -> Results:
        results, start = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.now(timezone.utc)
        config = self.config(value=settings, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        translation, lines = Translation(model), []

        def log(line: str) -> None:
            lines.append(line)
            for stream in config.tee:
                stream.write(line + "\n")

        options = {name: config[name] for name in ("threads", "time_limit") if config[name] is not None}
        result = solve(translation.problem, log=log, **options | config.solver_options.value())
        _describe(results, model, translation, result)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, "\n".join(lines)
        results.timing_info.wall_time = time.perf_counter() - start
        self._load(results, config, result)
        return results

    def _load(self, results: Results, config: Any, result: Result) -> None:
        if config.raise_exception_on_nonoptimal_result and result.status != Status.OPTIMAL:
            raise NoOptimalSolutionError()
        if config.load_solutions:
            if not result.has_solution:
                raise NoFeasibleSolutionError()
            results.solution_loader.load_solution()


def _describe(results: Results, model: Any, translation: Translation, result: Result) -> None:
    results.termination_condition = _CONDITIONS[result.status]
    results.extra_info.result = result
    if not result.has_solution:
        results.solution_loader = NoSolutionSolutionLoader(model, f"the solve ended as {result.status}")
        return
    results.solution_loader = _Loader(model, translation, result)
    results.solution_status, results.incumbent_objective = SolutionStatus.unknown, result.objective
    if result.status == Status.OPTIMAL:
        results.solution_status, results.objective_bound = SolutionStatus.optimal, result.dual_objective
    if not math.isnan(result.bound):  # branch and bound keeps only feasible points
        results.objective_bound = result.bound
        if result.status != Status.OPTIMAL:
            results.solution_status = SolutionStatus.feasible


SolverFactory.register("cantle", doc="Cantle, for structured LPs and convex QPs")(Cantle)
