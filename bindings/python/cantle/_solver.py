"""Solving, projecting and explaining."""

import ctypes
import dataclasses
import operator
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import Floats, Indices, vector
from ._comm import Communicator
from ._errors import InvalidError, StateError
from ._explanation import Explanation
from ._handle import Handle, Log, Progress
from ._iteration import Iteration, iteration_of
from ._library import attempt, check
from ._problem import Part, Path, Problem
from ._result import Result, Solution, Status
from ._warnings import warn_of


class Solver(Handle):
    """Solves a problem, again and again: it keeps its analyses, and under warm_start=True its last solution.

    Args:
        problem: the problem, which may be replaced between solves. Under scatter=True, None except on rank 0.
        comm: an mpi4py communicator or a like object (see Communicator); by default the problem's.
            With one, every method but update and interrupt is called by all ranks.
        log: receives each line of the log. Without it, verbose=True writes to sys.stderr.
        progress: receives an Iteration after each one, and at least every 200 ms. A true result stops the solve.
        options: see cantle.describe_options().

    An exception in a callback, or Ctrl-C, stops the solve and is raised by it.
    """

    _kind = "solver"

    def __init__(
        self,
        problem: Problem | None,
        *,
        comm: object = None,
        log: Log | None = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> None:
        if not isinstance(problem, Problem | None):
            raise TypeError(f"problem must be a Problem, such as cantle.read returns, not a {type(problem).__name__}")
        self.problem = problem
        self._last: Result | None = None
        self._open(problem.comm if comm is None and problem else comm, log, progress, options)

    def solve(self, **options: Any) -> Result:
        """Set any options, which then stay set, and solve. Infeasibility or a limit is a status, not an error."""
        with self._together():
            self.options.update(options)
            problem = self._problem_pointer()
        return self._solve("solver_solve", problem)

    def project(self, point: ArrayLike = 0.0, **options: Any) -> Result:
        """Solve an LP for the optimal solution nearest to point. See the result's projection_confirmed."""
        with self._together():
            self.options.update(options)
            problem, target = self._problem_pointer(), vector("point", point, self._shape()[0])
        return self._solve("solver_project", problem, target, target.size)

    def explain(self, **options: Any) -> Explanation:
        """Solve, and find a small set of rows and bounds that conflict, or an unbounded ray of few columns."""
        with self._together():
            self.options.update(options)
            problem = self._problem_pointer()
        result = self._solve("solver_explain", problem)
        lists = {name: self._members(code) for name, code in _abi.MEMBERS.items()}
        return Explanation(status=result.status, irreducible=result.irreducible, **lists, result=result)

    def _members(self, code: int) -> Indices:
        length = ctypes.c_int64()
        self._call("solver_get_members", code, None, 0, ctypes.byref(length))
        indices = np.empty(length.value, np.int64)
        self._call("solver_get_members", code, indices, indices.size, None)
        return indices

    def _problem_pointer(self) -> int | None:
        return None if self.problem is None else self.problem._pointer

    def _solve(self, function: str, *arguments: object) -> Result:
        self._last = None
        self._run(function, *arguments, None)
        self._last = self._result()
        warn_of(self._last.figures["warnings"])
        return self._last

    def update(self, part: Part = "whole", **arrays: Any) -> None:
        """Change the problem's data, as Problem.update does: solver.update(c=..., row_upper={3: 1.5})."""
        if self.problem is None:
            raise StateError("the solver has no problem to update")
        self.problem.update(part, **arrays)

    def set_start(self, x: ArrayLike | Result | None, y: ArrayLike | None = None, z: ArrayLike | None = None) -> None:
        """Start the next solve from a point or from a Result. None withdraws the point."""
        columns, rows = self._shape()
        with self._together():
            if isinstance(x, Result):
                y, z, x = x.y, x.z, x.x
            given = (("x", x, columns), ("y", y, rows), ("z", z, columns))
            vectors = [None if value is None else vector(name, value, length) for name, value, length in given]
            self._call("solver_set_start", *vectors, columns, rows)

    def interrupt(self) -> None:
        """Make a running solve end with the status "interrupted". Any thread may call this."""
        self._call("solver_interrupt")

    def write(self, path: Path) -> None:
        """Write the last result, with names, as .json or .csv, perhaps with .gz. Rank 0 writes for all."""
        self._run("solver_write", os.fsdecode(path))

    def gather(self, root: int | None = None) -> Result | None:
        """Return the last result with all ranks' scenarios in rank order, on rank root or by default on all."""
        last, comm = self._last, self.comm
        with self._together():
            if last is None:
                raise StateError("the solver has no result: solve first")
            if root is not None and not 0 <= operator.index(root) < (comm.size if comm else 1):
                raise InvalidError(f"root is {root}, which is not a rank")
        if comm is None:
            return last
        receives = root in (None, comm.rank)
        columns, rows = (last.total_columns, last.total_rows) if receives else (0, 0)
        target = _abi.EVERY_RANK if root is None else operator.index(root)
        vectors: dict[str, Any] = {}
        for name, length in _lengths(columns, rows).items():
            is_ray, own, values = name not in Solution._fields, getattr(last, name), np.full(length, np.nan)
            exists = comm._reduce([own is not None if is_ray else not np.isnan(own).all()], "max")[0]
            if exists:
                self._run("solver_gather", _abi.RESULTS[name], target, values, length)
            vectors[name] = None if is_ray and not exists else values
        sizes = _gathered_sizes(comm, last)
        if not receives:
            return None
        blocks = np.repeat(np.arange(len(sizes)), [size[0] for size in sizes])
        if len(sizes) == 1 and last.column_blocks.size == columns:
            blocks = last.column_blocks
        found = last.has_solution or not np.isnan(last.objective)
        spans = last._spans[[1, 1]]
        return dataclasses.replace(
            last, **vectors, has_solution=found, column_blocks=blocks, problem=None, _sizes=sizes, _spans=spans
        )

    def _shape(self) -> tuple[int, int]:
        return (0, 0) if self.problem is None else (self.problem.columns, self.problem.rows)

    def _result(self) -> Result:
        figures, (columns, rows) = self.figures, self._shape()
        status = Status(figures["status"])
        lengths = _lengths(columns, rows)
        vectors: dict[str, Any] = {name: self._vector(name, length) for name, length in lengths.items()}
        disproved = status in (Status.INFEASIBLE, Status.UNBOUNDED)
        has_solution = vectors["x"] is not None and not disproved
        if not has_solution:
            has_feasible_point = status == Status.UNBOUNDED and vectors["x"] is not None
            vectors |= {name: np.full(lengths[name], np.nan) for name in ("yz" if has_feasible_point else "xyz")}
        blocks = np.zeros(columns, np.int64)
        if figures.get("blocks") and columns:
            self._call("solver_get_blocks", blocks, columns)
        return Result(
            status=status,
            objective=np.nan if disproved else figures["objective"],  # known also where scatter leaves no x
            iterations=figures["iterations"],
            has_solution=has_solution,
            **vectors,
            column_blocks=blocks,
            history=[self._iteration(index) for index in range(figures["history_length"])],
            figures=figures,
            problem=self.problem,
            _sizes=[(0, 0)] if self.problem is None else self.problem._sizes(),
            scenario_objectives=self._series("objectives"),
            _spans=np.empty((2, 0, 4), np.int64) if self.problem is None else self.problem._spans(),
        )

    def _series(self, name: str) -> Floats:
        length = ctypes.c_int64()
        self._call("solver_get_series", _abi.SERIES[name], None, 0, ctypes.byref(length))
        values = np.empty(length.value)
        self._call("solver_get_series", _abi.SERIES[name], values, values.size, None)
        return values

    def _vector(self, name: str, length: int) -> Floats | None:
        values = np.empty(length)
        outcome = attempt("solver_get_vector", self._pointer, _abi.WHOLE, _abi.RESULTS[name], values, length)
        if outcome == _abi.ERROR_STATE:
            return None
        check(outcome)
        return values

    def _iteration(self, index: int) -> Iteration:
        struct = _abi.Iteration()
        self._call("solver_get_iteration", index, struct)
        return iteration_of(struct)

    def _summary(self) -> str:
        return f"{self._last.status if self._last else 'unsolved'}, of {self.problem!r}"


def _lengths(columns: int, rows: int) -> dict[str, int]:
    return {name: rows if name.endswith("y") else columns for name in _abi.RESULTS}


def _gathered_sizes(comm: Communicator, own: Result) -> list[tuple[int, int]]:
    """Return the columns and rows of the first stage and of every rank's scenarios."""
    counts = comm._reduce(np.eye(1, comm.size, comm.rank) * len(own.scenarios), "sum").astype(int)
    table, first = np.zeros((counts.sum(), 2)), counts[: comm.rank].sum()
    table[first : first + len(own.scenarios)] = np.reshape(own._sizes[1:], (-1, 2))
    scenarios = comm._reduce(table.ravel(), "sum").reshape(-1, 2).astype(int)
    columns, rows = (own.total_columns, own.total_rows) - scenarios.sum(axis=0)
    return [(int(columns), int(rows)), *map(tuple, scenarios.tolist())]


def solve(
    problem: Problem | None,
    *,
    comm: object = None,
    log: Log | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Solve a problem once. The arguments are those of Solver."""
    with Solver(problem, comm=comm, log=log, progress=progress, **options) as solver:
        return solver.solve()


def project(
    problem: Problem | None,
    point: ArrayLike = 0.0,
    *,
    comm: object = None,
    log: Log | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Find the optimal solution of an LP that is nearest to point: by default, the one of least norm."""
    with Solver(problem, comm=comm, log=log, progress=progress, **options) as solver:
        return solver.project(point)


def explain(
    problem: Problem, *, log: Log | None = None, progress: Progress | None = None, **options: Any
) -> Explanation:
    """Say why a problem is infeasible or unbounded: print(cantle.explain(problem)). It works in one process."""
    with Solver(problem, log=log, progress=progress, **options) as solver:
        return solver.explain()
