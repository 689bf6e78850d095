"""linprog against SciPy's."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse

import cantle


def draw(seed):
    """Continuous data, so that an optimum and its marginals are unique."""
    random = np.random.default_rng(seed)
    n = random.integers(2, 15)
    ub, eq = random.integers(1, 2 * n), random.integers(0, n // 2 + 1)
    A_ub, A_eq, x = random.standard_normal((ub, n)), random.standard_normal((eq, n)), random.uniform(0.1, 1, n)
    kinds = [(0, None), (None, None), (None, 2), (-1, 1.5)]
    return {
        "c": random.standard_normal(n),
        "A_ub": sparse.csr_array(A_ub) if seed % 2 else A_ub,
        "b_ub": A_ub @ x + random.uniform(-1.5 if seed % 3 == 0 else 0, 1, ub),
        "A_eq": A_eq if eq else None,
        "b_eq": A_eq @ x if eq else None,
        "bounds": [kinds[k] for k in random.integers(4, size=n)],
    }


def assert_agrees(arguments):
    # HiGHS's presolve can call an unbounded problem infeasible.
    ours, theirs = cantle.linprog(**arguments), optimize.linprog(**arguments, options={"presolve": False})
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    if not theirs.success:
        assert ours.x is None and ours.fun is None and ours.ineqlin.marginals is None
        return theirs.status
    assert ours.fun == pytest.approx(theirs.fun, rel=1e-7, abs=1e-7)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert_allclose(ours[name].marginals, theirs[name].marginals, rtol=1e-5, atol=1e-5, err_msg=name)
        assert_allclose(ours[name].residual, theirs[name].residual, rtol=1e-4, atol=1e-4, err_msg=name)
    for name in ("x", "slack", "con"):
        assert_allclose(ours[name], theirs[name], rtol=1e-4, atol=1e-4, err_msg=name)
    return theirs.status


def test_random_problems():
    statuses = [assert_agrees(draw(seed)) for seed in range(200)]
    assert min(statuses.count(status) for status in (0, 2, 3)) >= 10


@pytest.mark.parametrize("bounds", [None, [], (1, 3), [(1, 3)], (None, 2), [(2, 2), (0, 1)], (3, 1), (np.inf, None)])
def test_forms_of_bounds(bounds):
    assert_agrees({"c": [1, -2], "A_ub": [[-1, 1]], "b_ub": 0.5, "bounds": bounds})


def test_the_signature_is_scipys():
    assert list(inspect.signature(cantle.linprog).parameters) == list(inspect.signature(optimize.linprog).parameters)


def test_options_callback_and_start():
    problem, seen = draw(1) | {"bounds": (-2, 2)}, []
    full = cantle.linprog(**problem, method="highs", callback=seen.append)
    assert seen[-1].fun == pytest.approx(full.fun) and len({step.nit for step in seen}) == len(seen)
    assert cantle.linprog(**problem, options={"maxiter": 1}).status == 1
    assert cantle.linprog(**problem, x0=full.x).fun == pytest.approx(full.fun)
    with pytest.warns(optimize.OptimizeWarning, match="simplex_dual_edge_weight_strategy"):
        cantle.linprog(**problem, options={"simplex_dual_edge_weight_strategy": 0.1})


@pytest.mark.parametrize("bad", [{"integrality": 2}, {"A_ub": [[1, 1]]}, {"b_eq": [1]}, {"bounds": [(0, 1)] * 3}])
def test_refusals(bad):
    with pytest.raises(ValueError):
        cantle.linprog([1, 1], **bad)
