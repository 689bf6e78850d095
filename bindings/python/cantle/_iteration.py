"""What progress callbacks receive, and a result's history holds."""

from typing import NamedTuple

from . import _abi


class Iteration(NamedTuple):
    """The state of a solve after one iteration. While there is no iterate, number is -1 and the rest NaN."""

    number: int
    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float


def iteration_of(struct: _abi.Iteration) -> Iteration:
    return Iteration._make(getattr(struct, name) for name in Iteration._fields)
