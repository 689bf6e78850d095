"""A problem as arrays, and the measures by which every solver's point is judged."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]


@dataclass
class Model:
    """Minimise ½xᵀQx + cᵀx + offset with row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper."""

    q: sparse.csc_matrix  # the upper triangle, by columns
    c: Vector
    offset: float
    sense: int  # −1 if the file maximises: its objective is then the negative of this one
    a: sparse.csc_matrix  # by columns
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    scenario: NDArray[np.int32]  # of each column, from 1; 0 in the first stage

    def save(self, folder: Path) -> None:
        with open(folder / "model.pickle", "wb") as file:
            pickle.dump(self, file, pickle.HIGHEST_PROTOCOL)

    @staticmethod
    def load(folder: Path) -> "Model":
        with open(folder / "model.pickle", "rb") as file:
            model: Model = pickle.load(file)
        return model

    def split_rows(self) -> tuple[Any, Vector, Any, Vector, Vector]:
        """Return A, b, G, l and u of the rows as Ax = b and l ≤ Gx ≤ u, without the free ones."""
        equal = self.row_lower == self.row_upper
        ranged = ~equal & (np.isfinite(self.row_lower) | np.isfinite(self.row_upper))
        return self.a[equal], self.row_lower[equal], self.a[ranged], self.row_lower[ranged], self.row_upper[ranged]

    def measure(self, x: Vector) -> dict[str, float]:
        """Return the objective and the violation of x, or nothing if x is no point.

        The violation is relative to the largest activity or variable: the weakest of the peers' own tests.
        """
        if x.shape != self.c.shape or not np.isfinite(x).all():
            return {}
        quadratic = x @ (self.q @ x) - 0.5 * x @ (self.q.diagonal() * x)
        ax = self.a @ x
        excess = np.concatenate([self.row_lower - ax, ax - self.row_upper, self.lower - x, x - self.upper])
        size = max(abs(ax).max(initial=0), abs(x).max(initial=0))
        return {
            "objective": float(self.sense * (quadratic + self.c @ x + self.offset)),
            "violation": float(excess.max(initial=0) / (1 + size)),
        }
