"""Integer columns: stating them, files, SciPy's functions, and what refuses them."""

import numpy as np
import pytest
from scipy import optimize

import cantle


def depot(**recourse):
    """Trucks cost 5 and carry 4; what is left over of a demand of 5 or 10 costs 2 for each 1.5."""
    scenarios = [cantle.Scenario(0.5, [2], [[1.5]], [[4]], row_lower=demand, **recourse) for demand in (5, 10)]
    return cantle.TwoStageProblem(cantle.FirstStage([5], integer=True), scenarios)


@pytest.mark.parametrize(("recourse", "objective"), [({}, 5 + 7 / 1.5), ({"integer": True}, 10)])
@pytest.mark.parametrize("name", ["p.mps", "p.lp", "p.cor"])
def test_stages_and_files(tmp_path, recourse, objective, name):
    problem = depot(**recourse)
    problem.write(tmp_path / name)
    again = cantle.read(tmp_path / name)
    assert list(again.integer) == list(problem.integer) == [True, bool(recourse), bool(recourse)]
    assert np.array_equal(again.upper, problem.upper)
    for result in map(cantle.solve, (problem, again)):
        assert (result.status, result.x[0], result.objective) == ("optimal", 1, pytest.approx(objective))
        assert result.bound == pytest.approx(objective, rel=1e-4) and result.figures["nodes"] >= 1
    relaxed = cantle.solve(cantle.read(tmp_path / name, relax_integers=True))
    assert relaxed.objective == pytest.approx(6.25 + 5 / 1.5) and np.isnan(relaxed.bound)


def test_duals_are_those_with_the_integers_fixed():
    assert cantle.solve(depot()).y == pytest.approx([2 / 3, 2 / 3])


def test_marks_belong_to_their_scenario():
    problem = depot(integer=True)
    problem.update("every_scenario", upper=50)
    problem.add_scenario(cantle.Scenario(0.5, [2], [[1.5]], [[4]], row_lower=3))
    problem.add_scenario(cantle.Variant(0.5, like=0))
    assert list(problem.integer) == [True, True, True, False, True]
    with pytest.raises(cantle.InvalidError, match="not a list of columns"):
        problem.set_integers([0, 1, 2, 3, 4])
    problem.set_integers(False)
    assert not problem.integer.any() and problem.first_stage.integer is None


def test_nodes_of_a_tree():
    leaf = cantle.Node(0, 1, [2], [[1.5]], [[4]], row_lower=5, integer=True)
    result = cantle.solve(cantle.TreeProblem([cantle.Node(None, 1, [5], integer=True), leaf]))
    assert (result.objective, *result.x) == (7, 1, 1)


@pytest.mark.parametrize("seed", range(5))
def test_milp_and_linprog_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    c, A, kinds = -random.uniform(1, 5, 7), random.uniform(0, 3, (4, 7)), np.append(1, random.integers(2, size=6))
    given = {"integrality": kinds, "bounds": (0, 3), "constraints": (A, -np.inf, 9), "options": {"mip_rel_gap": 0}}
    want = optimize.milp(c, **given).fun
    for found in (cantle.milp(c, **given), cantle.linprog(c, A, [9] * 4, bounds=(0, 3), integrality=kinds)):
        assert found.success and found.fun == pytest.approx(want, rel=1e-4)
        assert found.mip_dual_bound <= want + 1e-5 and np.all(found.x[kinds == 1] % 1 == 0)


def test_nothing_relaxes_in_silence():
    flat = cantle.Problem([1], [[2]], row_lower=1, integer=True)
    for refused in (
        lambda: cantle.solve(flat, method="newton"),
        lambda: cantle.project(flat),
        lambda: cantle.explain(flat),
        lambda: cantle.solve_batch(flat, c=[[1], [2]]),
        lambda: cantle.evaluate(depot(), [1.5]),
        lambda: cantle.evaluate(depot(integer=True), [1]),
        lambda: cantle.metrics(depot()),
        lambda: cantle.solve(depot(), risk_weight=0.5),
    ):
        with pytest.raises(cantle.InvalidError, match="integer"):
            refused()
    assert cantle.evaluate(depot(), [1]).mean == pytest.approx(5 + 7 / 1.5)
