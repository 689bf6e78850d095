"""What a solve returns: plain data, which outlives the solver and can be pickled."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _plots
from ._arrays import Floats, Indices
from ._errors import StateError
from ._iteration import Iteration
from ._problem import Problem
from ._sequence import Computed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Status(str, enum.Enum):
    """How a solve ended. Each equals its text: result.status == "optimal"."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INACCURATE = "inaccurate"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_ERROR = "numerical_error"

    def __str__(self) -> str:
        return self.value

    def __repr__(self) -> str:
        return repr(self.value)


class Solution(NamedTuple):
    """The first stage's, a scenario's or a node's part of a result, as views. Its duals carry its probability."""

    x: Floats
    y: Floats
    z: Floats


@dataclass(eq=False, repr=False)
class Result:
    """The outcome of a solve. Every figure of the solver is an attribute too, such as result.gap.

    Attributes:
        x, y, z: the variables and the multipliers of rows and bounds, with Qx + c - A'y - z = 0: the first
            stage and then this rank's scenarios. They are the best point found, or NaN without has_solution.
        ray_x: if unbounded, a direction that improves the objective without end; x is then a feasible point.
        ray_y, ray_z: if infeasible, multipliers that prove it; None if reason names crossed bounds.
        column_blocks: each column's block in the structure that was used, given or detected; 0 is the first stage.
        scenario_objectives: each scenario's own objective, without its probability, for the scenarios of all ranks.
        problem: the problem that was solved. Pickling leaves it behind.
    """

    status: Status
    objective: float
    iterations: int
    has_solution: bool
    x: Floats
    y: Floats
    z: Floats
    ray_x: Floats | None
    ray_y: Floats | None
    ray_z: Floats | None
    column_blocks: Indices
    history: list[Iteration]
    figures: dict[str, Any]
    problem: Problem | None
    _sizes: list[tuple[int, int]]  # the columns and rows of the first stage and each scenario
    scenario_objectives: Floats = field(default_factory=lambda: np.empty(0))
    _spans: Indices = field(default_factory=lambda: np.empty((2, 0, 4), np.int64))  # of the nodes: here, and gathered

    @property
    def first_stage(self) -> Solution:
        """The first stage's x, y and z."""
        return self._part(0)

    @property
    def scenarios(self) -> Sequence[Solution]:
        """Each scenario's x, y and z."""
        return Computed("scenarios", len(self._sizes) - 1, lambda number: self._part(number + 1))

    @property
    def nodes(self) -> Sequence[Solution]:
        """Each node's x, y and z, for a TreeProblem. They are empty if another rank holds the node.

        The count of branch and bound is figures["nodes"].
        """
        return Computed("nodes", len(self._spans[0]), lambda number: self._cut(*self._spans[0, number]))

    @cached_property
    def _starts(self) -> Indices:
        return np.cumsum([(0, 0), *self._sizes], axis=0)

    def _part(self, index: int) -> Solution:
        return self._cut(*self._starts[index : index + 2].T.flat)

    def _cut(self, column: int, column_end: int, row: int, row_end: int) -> Solution:
        return Solution(self.x[column:column_end], self.y[row:row_end], self.z[column:column_end])

    def plot_convergence(self, axes: "Axes | None" = None) -> "Axes":
        """Plot the residuals and the gap against the iteration. This needs matplotlib."""
        return _plots.convergence(self.history, f"{self.status} after {self.iterations} iterations", axes)

    def plot_structure(self, axes: "Axes | None" = None) -> "Axes":
        """Plot the pattern of A, ordered and coloured by the blocks that the solve used. This needs matplotlib."""
        if self.problem is None:
            raise StateError("this result has no problem to plot: it was gathered or unpickled")
        matrix = self.problem.A
        if matrix.shape[1] != self.column_blocks.size:
            raise StateError("the problem has grown since this solve")
        return _plots.structure(matrix, self.column_blocks, axes)

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["figures"][name]
        except KeyError:
            raise AttributeError(f"a Result has no attribute or figure {name!r}", name=name, obj=self) from None

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.figures})

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"problem": None}

    def __repr__(self) -> str:
        parts = [f"{self.status} ({self.reason})" if self.reason else str(self.status)]
        if self.has_solution:
            parts.append(f"objective {self.objective:.10g}")
        if self.figures.get("nodes"):
            parts.append(f"bound {self.bound:.10g} after {self.figures['nodes']} nodes")
        parts.append(f"{self.iterations} iterations" + (f" of {self.method}" if self.method else ""))
        return f"<Result: {', '.join(parts)}, {self.solve_seconds:.3g} s>"
