"""What explain returns: plain data, like a Result."""

from dataclasses import dataclass

from ._arrays import Indices
from ._result import Result, Status


@dataclass(eq=False, repr=False)
class Explanation:
    """Why a problem has no optimum. Print it to read the members by name, and the ranges of the data.

    The lists ascend, and index the whole problem as x and y do. One that does not apply is empty.

    Attributes:
        irreducible: whether the conflict needs every one of its members, or the ray is not the sum of two others.
            If a limit has ended the search, result.reason says so.
        rows, lower, upper: if infeasible, the rows that conflict, and the columns whose bounds do.
        columns: if unbounded, the columns that move along the ray.
        scenarios: those that hold any of these.
        result: that of the solve, with the sparse ray.
    """

    status: Status
    irreducible: bool
    rows: Indices
    lower: Indices
    upper: Indices
    columns: Indices
    scenarios: Indices
    result: Result

    def __str__(self) -> str:
        return str(self.result.explanation).rstrip("\n")

    def __repr__(self) -> str:
        return str(self)
