"""Read the active part of a Pyomo model as a Problem."""

import math
from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ._problem import Problem

# Any other active component, such as an SOS constraint or a disjunction, would change the problem.
UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


class Translation:
    """A model's Problem, with the column of each variable that it uses and the row of each constraint."""

    def __init__(self, model: Any, leading: Iterable[Any] = ()) -> None:
        """The leading variables get the first columns, whether or not the model uses them."""
        _refuse_other_components(model)
        self.columns = ComponentMap()
        for variable in leading:
            self._column(variable)
        self.rows = {row: i for i, row in enumerate(model.component_data_objects(pyo.Constraint, active=True))}
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise IncompatibleModelError(f"the model has {len(objectives)} active objectives, and Cantle takes one")
        entries, row_lower, row_upper = self._constraints()
        linear, quadratic, offset = self._objective(objectives[0]) if objectives else ([], [], 0.0)
        n = len(self.columns)
        half = _matrix(quadratic, n, n)
        self.problem = Problem(
            _matrix(linear, 1, n),
            _matrix(entries, len(self.rows), n),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=[-math.inf if variable.lb is None else variable.lb for variable in self.columns],
            upper=[math.inf if variable.ub is None else variable.ub for variable in self.columns],
            Q=half + half.T,
            integer=[variable.is_integer() for variable in self.columns],
            offset=offset,
            maximize=bool(objectives) and objectives[0].sense == pyo.maximize,
        )

    def _column(self, variable: Any) -> int:
        column: int | None = self.columns.get(variable)
        if column is None:
            if not variable.is_continuous() and not variable.is_integer():
                raise IncompatibleModelError(f"variable {variable.name} is discrete, but not over a range of integers")
            column = self.columns[variable] = len(self.columns)
        return column

    def _linear(self, row: int, terms: Any) -> list[tuple[int, int, float]]:
        return [(row, self._column(x), a) for x, a in zip(terms.linear_vars, terms.linear_coefs, strict=True)]

    def _constraints(self) -> tuple[list[tuple[int, int, float]], list[float], list[float]]:
        entries, row_lower, row_upper = [], [], []
        for constraint, row in self.rows.items():
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            if not terms.is_linear():
                raise IncompatibleModelError(f"constraint {constraint.name} is not linear")
            entries += self._linear(row, terms)
            row_lower.append(-math.inf if lower is None else lower - terms.constant)
            row_upper.append(math.inf if upper is None else upper - terms.constant)
        return entries, row_lower, row_upper

    def _objective(self, objective: Any) -> tuple[list[tuple[int, int, float]], list[tuple[int, int, float]], float]:
        terms = generate_standard_repn(objective.expr, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise IncompatibleModelError(f"objective {objective.name} is neither linear nor quadratic")
        products = zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True)
        quadratic = [(self._column(x), self._column(y), a) for (x, y), a in products]
        return self._linear(0, terms), quadratic, terms.constant


def _refuse_other_components(model: Any) -> None:
    if not model.is_constructed():
        raise IncompatibleModelError("the model is abstract: solve what its create_instance returns")
    for kind in model.collect_ctypes(active=True):
        if issubclass(kind, ActiveComponent) and kind not in UNDERSTOOD:
            for component in model.component_data_objects(kind, active=True):
                raise IncompatibleModelError(f"{component.name} is a {kind.__name__}, which Cantle cannot handle")


def _matrix(entries: list[tuple[int, int, float]], rows: int, columns: int) -> sparse.coo_array:
    if not entries:
        return sparse.coo_array((rows, columns))
    row, column, value = zip(*entries, strict=True)
    return sparse.coo_array((value, (row, column)), shape=(rows, columns), dtype=float)
