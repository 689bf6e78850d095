"""Batches, and scenarios that are given as arrays."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from support import FIRST_STAGE, by_highs, scenario

import cantle

RANDOM = np.random.default_rng(5)
A = RANDOM.uniform(0.1, 1, (3, 5))


def packing(c=1.0, A=A, row_upper=2.0, upper=3.0):
    return cantle.Problem(np.ones(5) * c, A, row_upper=row_upper, upper=upper, maximize=True, offset=7)


def test_each_problem_agrees_with_highs():
    c, limits, stack = RANDOM.normal(size=(20, 5)), RANDOM.uniform(1, 3, (20, 3)), A * RANDOM.uniform(1, 2, (20, 3, 5))
    batch = cantle.solve_batch(packing(), c=c, row_upper=limits, A=stack, upper=1.5)
    assert list(batch.status) == ["optimal"] * 20 and batch.ray_y is None
    assert_allclose(batch.objective, [by_highs(packing(*row, 1.5)) for row in zip(c, stack, limits, strict=True)], 1e-7)
    assert_allclose(np.einsum("kj,kj->k", c, batch.x) + 7, batch.objective, 1e-12)
    assert_allclose(c - np.einsum("kij,ki->kj", stack, batch.y), batch.z, atol=1e-7)
    stored = stack.transpose(0, 2, 1).reshape(20, -1)
    for same in (stored, [sparse.csr_array(matrix) for matrix in stack]):
        assert_array_equal(
            cantle.solve_batch(packing(), c=c, row_upper=limits, A=same, upper=1.5, threads=3).x, batch.x
        )
    alone = cantle.solve_batch(packing(), c=c[11:12], row_upper=limits[11], A=stack[11:12], upper=1.5)
    assert_array_equal(pickle.loads(pickle.dumps(alone)).x[0], batch.x[11])


def test_quadratic_problems_have_the_known_solution():
    points, scales = RANDOM.normal(size=(30, 4)), RANDOM.uniform(1, 5, 30)
    box = cantle.Problem(np.zeros(4), Q=np.eye(4), lower=-0.5, upper=0.5)
    batch = cantle.solve_batch(box, c=-points, Q={(2, 2): scales}, tolerance=1e-11)
    points[:, 2] /= scales
    assert_allclose(batch.x, points.clip(-0.5, 0.5), atol=1e-6)


def test_each_problem_has_its_own_status():
    problem = cantle.Problem([1, 1], [[1, -1]], row_lower=1, row_upper=1)
    batch = cantle.solve_batch(problem, c={1: [1, 1, -2, 1]}, upper={0: [5, 0.5, np.inf, -1]})
    assert list(batch.status) == ["optimal", "infeasible", "unbounded", "infeasible"]
    assert_allclose(batch.objective, [1, np.nan, np.nan, np.nan], 1e-7)
    assert_allclose([batch.ray_y[1, 0], *batch.ray_x[2]], [2, 1, 1], 1e-6)
    assert np.isnan([batch.x[1], batch.ray_x[0]]).all() and "2 infeasible" in repr(batch)
    assert len(cantle.solve_batch(problem, c=np.empty((0, 2)))) == 0
    assert set(cantle.solve_batch(packing(), c=np.ones((3, 5)), max_iterations=1).status) == {"iteration_limit"}
    stopped = cantle.solve_batch(packing(), c=np.ones((3, 5)), time_limit=0)
    assert set(stopped.status) == {"unsolved"} and stopped.figures["status"] == "time_limit"


@pytest.mark.parametrize(
    ("words", "arrays"),
    [
        ("needs 5 numbers", {"c": np.ones((2, 4))}),
        ("lower has 3 rows, but there are 2", {"c": np.ones((2, 5)), "lower": np.zeros((3, 5))}),
        ("a row for each problem", {"c": np.ones(5)}),
        (r"member 1: cost\[2\] is NaN", {"c": {2: [1, np.nan]}}),
        ("Q has no entry", {"Q": {(0, 0): [1, 2]}}),
        ("risk_weight 0", {"c": np.ones((2, 5)), "risk_weight": 0.5}),
    ],
)
def test_bad_input_is_named(words, arrays):
    with pytest.raises(cantle.InvalidError, match=words):
        cantle.solve_batch(packing(), **arrays)


def test_a_result_that_does_not_fit_is_refused():
    with pytest.raises(cantle.OutOfMemoryError):
        cantle.solve_batch(packing(), c={0: np.ones(100_000)}, memory_limit=4)


def test_variants_in_one_call_are_those_added_one_by_one():
    needs, yields, first = RANDOM.uniform(1, 4, (6, 2)), RANDOM.uniform(0.1, 1, 6), scenario(0, 8)
    start = [first, cantle.Variant(1 / 8, c={0: 9}, row_lower={1: 0})]
    fast, slow = cantle.TwoStageProblem(FIRST_STAGE, start), cantle.TwoStageProblem(FIRST_STAGE, start)
    with pytest.raises(cantle.InvalidError, match="scenario 3: row_lower"):
        fast.add_variants([0.5, 0.5], row_lower=[[1, 1], [1, np.inf]])
    fast.add_variants(np.full(6, 1 / 8), like=1, row_lower=needs, T={(1, 2): yields})
    for need, value in zip(needs, yields, strict=True):
        slow.add_scenario(cantle.Variant(1 / 8, like=1, row_lower=dict(enumerate(need)), T={(1, 2): value}))
    assert (fast.A != slow.A).nnz == 0 and fast.columns == slow.columns
    assert_array_equal([*fast.c, *fast.row_lower], [*slow.c, *slow.row_lower])
