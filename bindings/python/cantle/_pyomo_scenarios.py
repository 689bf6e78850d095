"""Read the models of an mpi-sppy scenario_creator as a two-stage problem."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from pyomo.contrib.solver.common.util import IncompatibleModelError
from scipy import sparse

from ._arrays import Floats
from ._blocks import FirstStage, Scenario
from ._comm import Communicator
from ._problem import Problem
from ._pyomo_model import Translation
from ._sources import TwoStageProblem


def from_scenario_creator(
    scenario_creator: Callable[..., Any],
    scenario_names: Iterable[str],
    scenario_creator_kwargs: Mapping[str, Any] | None = None,
    *,
    comm: object = None,
    **options: Any,
) -> Problem:
    """Build a TwoStageProblem from scenario_creator(name, **scenario_creator_kwargs), in the convention of mpi-sppy.

    Each model has its root node in _mpisppy_node_list, and its probability in _mpisppy_probability; without one
    the scenarios are equally likely. The root's variables are the first stage, in the node's order. With comm, each
    rank builds the first model and a share of the others.
    """
    names = list(scenario_names)
    if not names:
        raise ValueError("scenario_names is empty")

    def split(name: str) -> _Split:
        return _Split(name, scenario_creator(name, **(scenario_creator_kwargs or {})), len(names))

    comm = comm if comm is None or isinstance(comm, Communicator) else Communicator(comm)
    rank, ranks = (0, 1) if comm is None else (comm.rank, comm.size)
    first = split(names[0])
    own = range(len(names) * rank // ranks, len(names) * (rank + 1) // ranks)
    parts = (split(names[k]) if k else first for k in own)
    problem = TwoStageProblem(
        first.first_stage(),
        (part.scenario(first) for part in parts),
        offset=first.offset,
        maximize=first.maximize,
        comm=comm,
        **options,
    )
    problem.set_names(columns=first.names)
    return problem


class _Split:
    """One model's arrays, with the n columns of the first stage in front.

    The first model gives the first stage its linear costs, bounds and rows. A scenario gets its own copy of a
    first-stage column that has a quadratic term, or another cost or bound there, and a column fixed at 1 for another
    constant.
    """

    def __init__(self, name: str, model: Any, count: int) -> None:
        nodes = getattr(model, "_mpisppy_node_list", None)
        if not nodes:
            raise IncompatibleModelError(f"scenario {name} has no _mpisppy_node_list: call attach_root_node")
        if len(nodes) > 1:
            raise IncompatibleModelError(f"scenario {name} has {len(nodes) + 1} stages, and two are read")
        probability = getattr(model, "_mpisppy_probability", None)
        self.probability = 1 / count if probability is None or probability == "uniform" else float(probability)
        variables = list(nodes[0].nonant_vardata_list)
        self.name, self.names, self.n = name, [variable.name for variable in variables], len(variables)
        with Translation(model, variables).problem as problem:
            self.c, self.lower, self.upper = (np.array(v) for v in (problem.c, problem.lower, problem.upper))
            self.row_lower, self.row_upper = problem.row_lower, problem.row_upper
            self.A, self.Q = sparse.csr_array(problem.A), problem.Q
            self.offset, self.maximize, self.integer = problem.offset, problem.maximize, problem.integer
        for j, variable in enumerate(variables):
            if variable.fixed:
                self.lower[j] = self.upper[j] = variable.value
        self.own = np.diff(self.A[:, self.n :].indptr) == 0  # rows with no column of the scenario

    def first_stage(self) -> FirstStage:
        n, own = self.n, self.own
        return FirstStage(
            self.c[:n],
            self.A[own][:, :n],
            row_lower=self.row_lower[own],
            row_upper=self.row_upper[own],
            lower=self.lower[:n],
            upper=self.upper[:n],
            integer=self.integer[:n],
        )

    def _has_rows_of(self, first: "_Split") -> bool:
        mine, theirs = self.first_stage(), first.first_stage()
        a, b = self.A[self.own][:, : self.n], first.A[first.own][:, : self.n]
        sides = ("row_lower", "row_upper")
        same = all(np.array_equal(getattr(mine, side), getattr(theirs, side)) for side in sides)
        return same and (a != b).count_nonzero() == 0

    def scenario(self, first: "_Split") -> Scenario:
        n = self.n
        if (self.names, self.maximize) != (first.names, first.maximize):
            raise IncompatibleModelError(f"scenarios {first.name} and {self.name} differ in their root or their sense")
        rows = ~self.own if self._has_rows_of(first) else np.ones_like(self.own)
        quadratic = np.diff(sparse.csc_array(self.Q).indptr)[:n] > 0
        bounded = (self.lower[:n] != first.lower[:n]) | (self.upper[:n] != first.upper[:n])
        if not np.array_equal(self.integer[:n], first.integer[:n]):
            raise IncompatibleModelError(f"scenarios {first.name} and {self.name} differ in their root's integers")
        copied = np.flatnonzero((self.c[:n] != first.c[:n]) | bounded | quadratic)
        columns = np.concatenate([np.arange(n, self.c.size), copied])
        cost = self.c - np.pad(first.c[:n], (0, self.c.size - n))
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[:n][~bounded], upper[:n][~bounded] = -np.inf, np.inf
        constant = [self.offset - first.offset] if self.offset != first.offset else []
        width, ties = columns.size + len(constant), np.zeros(copied.size)

        def widened(matrix: sparse.sparray, height: int) -> sparse.csc_array:
            result = sparse.csc_array(matrix)
            result.resize((height, width))
            return result

        def tied(top: sparse.sparray, at: Any, value: float, count: int) -> sparse.sparray:
            below = sparse.coo_array((ties + value, (np.arange(ties.size), at)), shape=(ties.size, count))
            return sparse.vstack([top, below])

        def extended(values: Floats, last: list[float]) -> Floats:
            return np.concatenate([values[columns], last])

        a = self.A[rows]
        return Scenario(
            self.probability,
            extended(cost, constant),
            tied(widened(a[:, n:], a.shape[0]), self.c.size - n + np.arange(ties.size), 1.0, width),
            tied(a[:, :n], copied, -1.0, n),
            row_lower=np.concatenate([self.row_lower[rows], ties]),
            row_upper=np.concatenate([self.row_upper[rows], ties]),
            lower=extended(lower, [1.0] * len(constant)),
            upper=extended(upper, [1.0] * len(constant)),
            Q=widened(self.Q[columns][:, columns], width),
            integer=np.pad(self.integer[n:], (0, copied.size + len(constant))),
        )
