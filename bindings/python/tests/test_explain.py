"""Explanations, judged by SciPy's HiGHS."""

import pickle

import numpy as np
import pytest
from scipy.optimize import linprog
from support import DEPOTS

import cantle


def is_feasible(A, b, lower, upper):
    return linprog(np.zeros(A.shape[1]), A_ub=A, b_ub=b, bounds=np.c_[lower, upper]).status == 0


@pytest.mark.parametrize("seed", range(3))
def test_every_member_is_needed(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(30, 6)), rng.normal(size=30) - 0.5
    found = cantle.explain(cantle.Problem(rng.normal(size=6), A, row_upper=b, lower=-0.2, upper=0.2))
    assert found.status == "infeasible" and found.irreducible and found.columns.size == found.scenarios.size == 0
    members = [(name, k) for name in ("rows", "lower", "upper") for k in getattr(found, name)]
    for left_out in [None, *members]:
        rows, lower, upper = (
            np.isin(np.arange(size), [k for kind, k in members if kind == name and (kind, k) != left_out])
            for name, size in (("rows", 30), ("lower", 6), ("upper", 6))
        )
        feasible = is_feasible(A[rows], b[rows], np.where(lower, -0.2, -np.inf), np.where(upper, 0.2, np.inf))
        assert feasible == (left_out is not None)
    assert np.flatnonzero(found.result.ray_y).tolist() == found.rows.tolist()
    assert str(pickle.loads(pickle.dumps(found))).startswith("No point satisfies")


def test_a_ray_and_then_a_plain_solve():
    with cantle.Solver(cantle.Problem([-1, 0, 1], [[1, -1, 1]], row_upper=4)) as solver:
        found = solver.explain()
        assert (found.status, found.irreducible, found.columns.tolist()) == ("unbounded", True, [0, 1])
        solver.update(row_upper=-1, upper=0)
        result = solver.solve()
        assert "explain" in result.reason and not result.irreducible and result.explanation == ""


def test_other_statuses_have_only_ranges():
    for status, options in (("optimal", {}), ("time_limit", {"time_limit": 0})):
        found = cantle.explain(cantle.read(DEPOTS), **options)
        assert (found.status, found.irreducible, found.rows.size) == (status, False, 0)
        assert "Ranges of the data" in str(found)


def test_a_share_is_refused():
    with pytest.raises(cantle.InvalidError, match="whole problem"):
        cantle.explain(cantle.Problem([1], [[1]], row_upper=-1, share="columns"))
