"""What batches and stochastic studies return: plain data, which can be pickled."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from . import _plots
from ._arrays import Floats, Indices
from ._result import Result, Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False, repr=False)
class Batch:
    """The outcomes of solve_batch, with an element or a row for each problem.

    Attributes:
        status: texts, as in Status; "unsolved" for a problem that a limit or a stop has kept from its turn.
        objective: NaN where there is no optimum.
        x, y, z, ray_x, ray_y, ray_z: as in a Result, with NaN where a problem has none.
            The rays are None if no problem has one.
        figures: the solver's, for the batch as a whole.
    """

    status: NDArray[np.str_]
    objective: Floats
    x: Floats
    y: Floats
    z: Floats
    ray_x: Floats | None
    ray_y: Floats | None
    ray_z: Floats | None
    figures: dict[str, Any]

    def __len__(self) -> int:
        return len(self.status)

    def __repr__(self) -> str:
        counts = [
            f"{count:,} {status}" for status, count in zip(*np.unique(self.status, return_counts=True), strict=True)
        ]
        return f"<Batch: {', '.join(counts) or 'empty'}, {self.figures['solve_seconds']:.3g} s>"


@dataclass(eq=False, repr=False)
class Finding:
    """A first stage x, which is NaN if the study has ended without one, and the solver's figures as attributes."""

    status: Status
    x: Floats
    figures: dict[str, Any]
    _shown: ClassVar[tuple[str, ...]]

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["figures"][name]
        except KeyError:
            message = f"a {type(self).__name__} has no attribute or figure {name!r}"
            raise AttributeError(message, name=name, obj=self) from None

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.figures})

    def __repr__(self) -> str:
        parts = [f"{self.status} ({self.reason})" if self.reason else str(self.status)]
        parts += [f"{name} {self.figures[name]:.8g}" for name in self._shown]
        return f"<{type(self).__name__}: {', '.join(parts)}>"


@dataclass(eq=False, repr=False)
class Evaluation(Finding):
    """What the first stage x costs. See the figures mean, half_width, value_at_risk, cvar and infeasible_scenarios.

    Attributes:
        scenario_objectives: the objective of each scenario of all ranks, without the first stage's. It is infinite
            if the scenario is infeasible or unbounded.
        scenario_statuses, probabilities: likewise.
        percentiles: 0 to 100, of the total cost.
        subgradient: of the mean total cost at x; None unless that is finite.
    """

    scenario_objectives: Floats
    scenario_statuses: NDArray[np.str_]
    probabilities: Floats
    percentiles: Floats
    subgradient: Floats | None
    _shown = ("mean", "half_width", "cvar")

    @property
    def costs(self) -> Floats:
        """Each scenario's total cost, with the first stage's."""
        return np.asarray(self.first_stage_cost + self.scenario_objectives)

    @property
    def infeasible(self) -> Indices:
        """The numbers of the scenarios that are infeasible. The figure infeasible_names has their names."""
        return np.flatnonzero(self.scenario_statuses == "infeasible")

    def plot_costs(self, axes: "Axes | None" = None) -> "Axes":
        """Plot the distribution of the total cost. This needs matplotlib."""
        marks = {"mean": self.mean, "VaR": self.value_at_risk, "CVaR": self.cvar}
        return _plots.costs(self.costs, self.probabilities, marks, axes)


@dataclass(eq=False, repr=False)
class Metrics(Finding):
    """The figures recourse, wait_and_see, expected_value, eev, evpi and vss. x is the optimal first stage."""

    _shown = ("recourse", "wait_and_see", "expected_value", "eev", "evpi", "vss")


@dataclass(eq=False, repr=False)
class Confidence(Finding):
    """A candidate x, and the figures lower and upper with their half-widths, gap_estimate and gap_bound.

    Attributes:
        optima: those of the replications.
    """

    optima: Floats
    _shown = ("lower", "lower_half_width", "upper", "upper_half_width", "gap_bound")


def plot_bounds(studies: Iterable[Confidence], axes: "Axes | None" = None) -> "Axes":
    """Plot the bounds of several calls of confidence against their sample sizes. This needs matplotlib."""
    return _plots.bounds(sorted((study.figures for study in studies), key=lambda f: f["total_scenarios"]), axes)


@dataclass(eq=False, repr=False)
class Frontier:
    """The Result for each of some risk weights."""

    weights: Floats
    results: list[Result]

    @property
    def expected_cost(self) -> Floats:
        """That of each result."""
        return np.array([result.expected_cost for result in self.results])

    @property
    def cvar(self) -> Floats:
        """That of each result."""
        return np.array([result.cvar for result in self.results])

    def plot(self, axes: "Axes | None" = None) -> "Axes":
        """Plot the expected cost against the CVaR. This needs matplotlib."""
        return _plots.frontier(self.weights, self.expected_cost, self.cvar, axes)

    def __repr__(self) -> str:
        return f"<Frontier: {len(self.results)} weights>"
