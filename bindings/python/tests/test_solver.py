"""Solves, their results and their options."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import DEPOTS, FIRST_STAGE, by_highs, scenario

import cantle


def two_stage(count=5):
    return cantle.TwoStageProblem(FIRST_STAGE, (scenario(k, count) for k in range(count)))


def test_a_concave_maximum():
    problem = cantle.Problem([6, 4], [[1, 1]], row_upper=3, Q=-2 * np.eye(2), offset=1, maximize=True)
    result = cantle.solve(problem)
    assert result.status == "optimal" and result.gap <= 1e-8
    assert_allclose([result.objective, *result.x, *result.y, *result.z], [12, 2, 1, 2, 0, 0], atol=1e-6)
    assert repr(result).startswith("<Result: optimal, objective 1")


@pytest.mark.parametrize("method", ["ipm", "schur"])
def test_each_scenarios_solution(method):
    problem = two_stage()
    result = cantle.solve(problem, method=method)
    assert result.objective == pytest.approx(by_highs(problem))
    assert len(result.scenarios) == 5 and result.first_stage.x.size == 3
    for number, part in enumerate(result.scenarios):
        data = scenario(number, 5)
        assert np.all(data["T"] @ result.first_stage.x + data["W"] @ part.x >= data["row_lower"] - 1e-6)
        assert_allclose(data["W"].T @ part.y + part.z, data["c"] / 5, atol=1e-6)
    assert result.history[-1].objective == pytest.approx(result.objective)


def test_rays():
    result = cantle.solve(cantle.Problem([1, 1], [[1, 1]], row_lower=3, upper=1))
    assert (result.status, result.has_solution, result.ray_x) == ("infeasible", False, None)
    assert np.isnan([result.objective, *result.x]).all()
    assert_allclose([*result.ray_y, *result.ray_z], [1, -1, -1], atol=1e-6)
    result = cantle.solve(cantle.Problem([-1, 0], [[1, -1]], row_lower=0, row_upper=0))
    assert (result.status, result.ray_y) == ("unbounded", None)
    assert_allclose(result.ray_x, [1, 1], atol=1e-6)
    assert not result.has_solution and np.isnan([result.objective, *result.y, *result.z]).all()
    assert result.x.min() >= 0 and result.x[0] == pytest.approx(result.x[1])


def test_the_option_sense_is_not_silently_ignored():
    with pytest.raises(cantle.InvalidError, match="only while a file is read"):
        cantle.solve(cantle.Problem([1], upper=3, sense="max"))


def test_a_result_is_plain_data():
    solver = cantle.Solver(problem := two_stage())
    result = solver.solve()
    x = result.scenarios[-1].x.copy()
    problem.add_scenario(scenario(9, 5))
    assert len(solver.solve().scenarios) == 6
    problem.close()
    for kept in (result, pickle.loads(pickle.dumps(result))):
        assert_array_equal(kept.scenarios[-1].x, x)
        assert kept.method == result.figures["method"]
    with pytest.raises(cantle.StateError, match="closed"):
        solver.solve()


def test_options_come_from_the_table():
    solver = cantle.Solver(two_stage(), tolerance=np.float32(0.0625), presolve=np.False_, method="ipm")
    chosen = {"tolerance": 0.0625, "presolve": False, "method": "ipm"}
    defaults = {name: entry.default for name, entry in cantle.describe_options().items() if "solver" in entry.handles}
    assert dict(solver.options) == defaults | chosen
    assert solver.solve(tolerance=None, max_iterations=1).status == "iteration_limit"
    assert solver.options["tolerance"] == 1e-8
    assert "schur" in cantle.describe_options()["method"].choices
    assert cantle.describe_options()["tolerance"].maximum == 0.1
    assert cantle.describe_figures()["iterations"].type is int
    for bad, message in (("tolerence", 'did you mean "tolerance"'), ("threads", "threads"), ("seed", "seed")):
        with pytest.raises(ValueError, match=message):
            solver.options[bad] = 0.5
    with pytest.raises(ValueError, match="threads"):
        solver.options["threads"] = [1]


def test_update_and_start():
    problem = cantle.read(DEPOTS)
    solver = cantle.Solver(problem)
    cold = solver.solve()
    solver.set_start(cold)
    assert solver.solve().iterations < cold.iterations
    solver.update(c=problem.c * np.linspace(1, 1.02, problem.columns))
    assert solver.solve(warm_start=True).objective == pytest.approx(by_highs(problem))
    assert by_highs(problem) > cold.objective + 1


def test_given_blocks_are_used():
    staged = two_stage()
    blocks = np.repeat(np.arange(6), [3] + [s.c.size for s in staged.scenarios])
    bounds = {name: getattr(staged, name) for name in ("row_lower", "row_upper", "upper")}
    result = cantle.solve(cantle.Problem(staged.c, staged.A, blocks=blocks, **bounds), method="schur")
    assert result.objective == pytest.approx(by_highs(staged))
    found = result.column_blocks
    assert_array_equal(found[:, None] == found, blocks[:, None] == blocks)  # up to their numbering
    assert_array_equal(found == 0, blocks == 0)
    assert result.blocks == found.max()


def test_projection():
    solver = cantle.Solver(cantle.Problem([1, 1, 2], [[1, 1, 1]], row_lower=2))
    assert_allclose(solver.project([3, 2, 5]).x, [1.5, 0.5, 0], atol=1e-6)
    least = cantle.project(solver.problem)
    assert least.projection_confirmed
    assert_allclose(least.x, [1, 1, 0], atol=1e-6)
    assert not solver.solve().projection_confirmed


def test_writing(tmp_path):
    solver = cantle.Solver(cantle.read(DEPOTS))
    with pytest.raises(cantle.StateError):
        solver.write(tmp_path / "out.json")
    result = solver.solve()
    solver.write(tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())["x"] == result.x.tolist()


def test_the_cuts_of_a_chain_are_plotted_between_its_slices():
    hours = 40
    steps = np.eye(hours - 1, hours) - np.eye(hours - 1, hours, 1)
    problem = cantle.Problem(np.ones(hours), steps, row_upper=1, blocks=1 + np.arange(hours) // 4)
    image = cantle.solve(problem).plot_structure().images[0].get_array()
    assert_array_equal(image.min(axis=2) < 1, steps != 0)


def test_plots():
    result = cantle.solve(two_stage(), method="schur")
    assert_array_equal(result.plot_convergence().lines[2].get_xdata(), [entry.number for entry in result.history])
    axes = result.plot_structure()
    assert axes.get_title() == "5 blocks; border of 3 columns and 1 rows"
    assert_array_equal(axes.images[0].get_array().min(axis=2) < 1, result.problem.A.toarray() != 0)
