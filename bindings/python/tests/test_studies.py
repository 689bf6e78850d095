"""Evaluation, metrics, confidence, risk and reduction, against published values and HiGHS."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse, stats
from support import DEPOTS, FIRST_STAGE, by_highs, scenario

import cantle


def farmer(sign=1, buy=np.inf):
    """Birge and Louveaux's, with the cost to minimise or the profit to maximise."""
    seasons = [
        cantle.Scenario(
            1 / 3,
            c=sign * np.array([238, 210, -170, -150, -36, -10]),
            W=[[1, 0, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [0, 0, 0, 0, -1, -1]],
            T=np.diag([2.5, 3, 20]) * weather,
            row_lower=[200, 240, 0],
            upper=[buy, buy, np.inf, np.inf, 6000, np.inf],
        )
        for weather in (1.2, 1.0, 0.8)
    ]
    land = cantle.FirstStage(sign * np.array([150, 230, 260]), [[1, 1, 1]], row_upper=500)
    return cantle.TwoStageProblem(land, seasons, maximize=sign < 0)


def uneven(count=12, sign=1):
    """Scenarios of two sizes, with costs and probabilities of their own."""
    weights = np.arange(count) % 4 + 1.0
    parts = [scenario(k, count) for k in range(count)]
    parts = [s | {"probability": p, "c": sign * s["c"]} for s, p in zip(parts, weights / weights.sum(), strict=True)]
    first = FIRST_STAGE | {"c": sign * np.array(FIRST_STAGE["c"])}
    return cantle.TwoStageProblem(first, parts, maximize=sign < 0, offset=2)


def recourse_by_highs(problem, x):
    sides = [(s, s.row_lower - s.T @ x, s.row_upper - s.T @ x) for s in problem.scenarios]
    alone = [
        cantle.Problem(s.c, s.W, row_lower=lo, row_upper=hi, lower=s.lower, upper=s.upper, maximize=problem.maximize)
        for s, lo, hi in sides
    ]
    return np.array([by_highs(one) for one in alone])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_farmers_metrics_are_the_published_ones(sign):
    found = pickle.loads(pickle.dumps(cantle.metrics(farmer(sign))))
    costs = [found.recourse, found.wait_and_see, found.expected_value, found.eev]
    assert_allclose(costs, -sign * np.array([108_390, 115_405.556, 118_600, 107_240]), atol=0.005)
    assert_allclose([found.evpi, found.vss, *found.x], [7015.56, 1150, 170, 80, 250], atol=0.01)


def test_scenarios_of_two_sizes_have_an_evpi_and_no_vss():
    problem = uneven()
    found, parts = cantle.metrics(problem), list(problem.scenarios)
    alone = [cantle.TwoStageProblem(problem.first_stage, [replace(s, probability=1)], offset=2) for s in parts]
    assert_allclose(found.wait_and_see, np.dot([s.probability for s in parts], list(map(by_highs, alone))), 1e-7)
    assert np.isnan(found.vss) and "one size" in found.reason


def test_a_mean_value_decision_that_is_infeasible_is_worth_nothing():
    found = cantle.metrics(farmer(-1, buy=0))
    assert (found.status, found.eev, found.vss, found.infeasible_names) == ("optimal", -np.inf, np.inf, "2")


@pytest.mark.parametrize("sign", [1, -1])
def test_an_evaluation_agrees_with_highs(sign):
    problem, x = uneven(sign=sign), np.array([0.7, 0.4, 1.1])
    found, own = cantle.evaluate(problem, x, risk_level=0.75), recourse_by_highs(problem, x)
    total, p = 2 + problem.first_stage.c @ x + own, found.probabilities
    assert_allclose(found.scenario_objectives, own, atol=1e-7)
    assert_allclose([found.mean, *found.costs], [p @ total, *total], atol=1e-7)
    assert_allclose(found.cvar, sign * min(t + p @ np.maximum(sign * total - t, 0) / 0.25 for t in sign * total), 1e-7)
    levels = np.arange(101) / 100 - 1e-9
    assert_allclose(found.percentiles, np.quantile(total, levels.clip(0), weights=p, method="inverted_cdf"), 1e-7)
    slopes = [p @ (recourse_by_highs(problem, x + 1e-5 * step) - own) / 1e-5 for step in np.eye(3)]
    assert_allclose(found.subgradient, problem.first_stage.c + slopes, atol=1e-5)
    solved = cantle.solve(problem)
    assert_allclose(solved.scenario_objectives, recourse_by_highs(problem, solved.first_stage.x), atol=1e-6)
    assert_allclose([cantle.evaluate(problem, solved).mean, solved.expected_cost], solved.objective, 1e-7)


def test_infeasible_scenarios_are_named_and_the_others_reported():
    found = cantle.evaluate(farmer(buy=0), [120, 80, 300])
    assert (found.status, found.mean, found.infeasible_scenarios, found.subgradient) == ("infeasible", np.inf, 1, None)
    assert list(found.infeasible) == [2] and found.reason.endswith(": 2")
    assert_allclose([*found.costs, found.feasible_mean], [-148_000, -118_600, np.inf, -133_300], 1e-7)
    assert cantle.evaluate(farmer(buy=0), [100 - 1e-7, 100, 300]).status == "optimal"  # as a solve may leave it


def test_a_sample_is_the_same_held_or_streamed(tmp_path):
    with cantle.Solver(cantle.read(DEPOTS, scenarios=30, seed=1)) as solver:
        solved = solver.solve()
        solver.write(tmp_path / "plan.csv")
    held = cantle.evaluate(cantle.read(DEPOTS, scenarios=33_000, seed=2), solved, threads=1)
    streamed = cantle.evaluate(DEPOTS, tmp_path / "plan.csv", scenarios=33_000, seed=2, threads=3)  # in two runs
    assert_array_equal([*held.costs, *held.subgradient], [*streamed.costs, *streamed.subgradient])
    assert_allclose(held.half_width, stats.t.ppf(0.975, 32_999) * stats.sem(held.costs))
    exact = cantle.evaluate(DEPOTS, solved)
    even = cantle.evaluate(DEPOTS, solved, scenarios=2000, sampling="latin_hypercube")
    assert exact.half_width == 0 and abs(even.mean - exact.mean) < even.half_width < 1.96 * stats.sem(even.costs) / 2
    with pytest.raises(cantle.StateError, match="stream"):
        cantle.solve(cantle.read(DEPOTS, stream=True))


def risk_by_highs(problem, weight, level):
    """The formulation with a variable for each total loss, on the deterministic equivalent."""
    sign, parts, first = -1 if problem.maximize else 1, list(problem.scenarios), problem.first_stage
    count, p = len(parts), np.array([s.probability for s in parts])
    losses = sign * sparse.hstack([np.tile(first.c, (count, 1)), sparse.block_diag([[s.c] for s in parts])])
    rows = sparse.bmat([[problem.A, None, None], [-losses, sparse.eye(count), np.ones((count, 1))]])
    cost = np.r_[(1 - weight) * p @ losses, weight * p / (1 - level), weight]
    sides = np.r_[problem.row_lower, np.zeros(count)], np.r_[problem.row_upper, np.full(count, np.inf)]
    box = np.r_[problem.lower, np.zeros(count), -np.inf], np.r_[problem.upper, np.full(count + 1, np.inf)]
    return sign * optimize.milp(cost, constraints=(rows, *sides), bounds=box).fun + problem.offset


@pytest.mark.parametrize("make", [uneven, lambda: uneven(sign=-1), farmer, lambda: cantle.read(DEPOTS)])
@pytest.mark.parametrize("level", [0, 0.8])
def test_a_frontier_agrees_with_highs(make, level):
    problem = make()
    frontier = cantle.frontier(problem, [0, 0.4, 1], risk_level=level)
    for weight, result in zip(frontier.weights, frontier.results, strict=True):
        mixed = (1 - weight) * result.expected_cost + weight * result.cvar
        assert_allclose([result.objective, mixed], risk_by_highs(problem, weight, level), 1e-7)
        own = recourse_by_highs(problem, result.first_stage.x)
        assert_allclose(result.scenario_objectives, own, atol=1e-6 * abs(result.objective))
        assert (result.x.size, result.y.size) == (problem.columns, problem.rows)
    assert frontier.results[2].analyses_reused > 0


@pytest.mark.parametrize("weight", [0, 0.5])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_scenario_without_probability_has_its_true_cost(sign, weight):
    given = farmer(sign)
    seasons = [replace(s, probability=p) for s, p in zip(given.scenarios, [0.5, 0, 0.5], strict=True)]
    problem = cantle.TwoStageProblem(given.first_stage, seasons, maximize=sign < 0)
    result = cantle.solve(problem, risk_weight=weight)
    assert_allclose(result.scenario_objectives, recourse_by_highs(problem, result.first_stage.x), 1e-6)


def test_a_result_with_integer_columns_has_its_scenarios_costs():
    """Two trucks of 4 leave demands of 0 and 2, and vans of 1.5 cost 2.5 each."""
    vans = [cantle.Scenario(0.5, [2.5], [[1.5]], [[4]], row_lower=demand, integer=True) for demand in (8, 10)]
    result = cantle.solve(cantle.TwoStageProblem(cantle.FirstStage([5], integer=True), vans))
    assert_allclose([result.expected_cost, *result.scenario_objectives], [12.5, 0, 5], atol=1e-7)


def newsvendor(folder):
    """Buy at 1 and sell at 4, for a demand that is uniform on [0, 100]: buying 75 earns 112.5."""
    (folder / "news.cor").write_text(
        "NAME NEWS\nOBJSENSE\n MAX\nROWS\n N GAIN\n L STOCK\n L DEMAND\nCOLUMNS\n BUY GAIN -1 STOCK -1\n"
        " SELL GAIN 4 STOCK 1\n SELL DEMAND 1\nRHS\n RHS DEMAND 50\nBOUNDS\n UP BND BUY 200\nENDATA\n"
    )
    (folder / "news.tim").write_text("TIME NEWS\nPERIODS\n BUY GAIN ONE\n SELL STOCK TWO\nENDATA\n")
    (folder / "news.sto").write_text("STOCH NEWS\nINDEP UNIFORM\n RHS DEMAND 0 TWO 100\nENDATA\n")
    return folder / "news.cor"


@pytest.mark.parametrize("sampling", ["monte_carlo", "latin_hypercube"])
def test_intervals_cover_the_known_optimum(tmp_path, sampling):
    problem, covered = cantle.read(newsvendor(tmp_path), scenarios=24, sampling=sampling), np.zeros(3)
    for seed in range(200):
        s = cantle.confidence(problem, seed=seed, replications=5, evaluation_scenarios=200, threads=1)
        earned = 3 * s.x[0] - s.x[0] ** 2 / 50
        inside = s.lower - s.lower_half_width <= 112.5 <= s.upper + s.upper_half_width
        covered += [inside, abs(s.lower - earned) <= s.lower_half_width, 112.5 - earned <= s.gap_bound]
    assert (covered >= 180).all(), covered
    assert problem.options["seed"] == 0


def test_confidence_is_reproducible_and_starts_from_the_seeds_sample():
    settings = {"scenarios": 40, "seed": 3, "replications": 4, "evaluation_scenarios": 300}
    one, other = cantle.confidence(DEPOTS, **settings, threads=1), cantle.confidence(DEPOTS, **settings, threads=3)
    assert (one.upper, one.gap_bound) == (other.upper, other.gap_bound) and len(set(one.optima)) == 4
    assert_array_equal(one.x, cantle.solve(cantle.read(DEPOTS, scenarios=40, seed=3)).first_stage.x)
    assert_allclose(
        [one.lower, one.lower_half_width], [one.optima.mean(), stats.t.ppf(0.975, 3) * stats.sem(one.optima)]
    )
    drawn = cantle.confidence(farmer(), scenarios=30, sampling="latin_hypercube", evaluation_scenarios=300)
    assert_allclose([drawn.lower, drawn.upper], -108_390, 1e-7)  # each sample has ten of each season


def test_an_interval_scales_with_the_sum_of_the_probabilities():
    def bounds(factor):
        parts = [replace(s, probability=s.probability * factor, c=s.c / factor) for s in farmer().scenarios]
        problem = cantle.TwoStageProblem(farmer().first_stage, parts)
        found = cantle.confidence(problem, scenarios=20, replications=2, evaluation_scenarios=100)
        return found.upper, found.upper_half_width

    assert_allclose(bounds(4), bounds(1), 1e-6)


def test_reduction_is_fast_forward_selection():
    random = np.random.default_rng(1)
    needs, p = random.uniform(1, 4, (40, 2)) * [1, 10], random.dirichlet(np.ones(40))
    problem = cantle.TwoStageProblem(FIRST_STAGE, [scenario(0, 1) | {"probability": p[0], "row_lower": needs[0]}])
    problem.add_variants(p[1:], row_lower=needs[1:])
    points = needs / np.sqrt(np.diag(np.cov(needs.T, aweights=p, ddof=0)))
    distances, kept = np.linalg.norm(points[:, None] - points, axis=2), []
    for _ in range(6):
        kept.append(np.argmin([p @ distances[:, [*kept, u]].min(axis=1) for u in range(40)]))
    problem.reduce(6)
    assert_array_equal([s.row_lower for s in problem.scenarios], needs[sorted(kept)])
    shares = np.bincount(distances[:, sorted(kept)].argmin(axis=1), p)
    assert_allclose([s.probability for s in problem.scenarios], shares)
    assert_allclose(cantle.solve(problem).objective, by_highs(problem), 1e-7)


@pytest.mark.parametrize("first", [FIRST_STAGE, {"c": [1, 2, 3]}])
def test_smps_is_read_as_it_was_written(tmp_path, first):
    changes = [
        {},
        {"W": [[1, 0, 0], [2, 1, 0.5]], "lower": [-np.inf, 0, 1], "upper": [5, -1, 9]},
        {"row_lower": [2, 2], "row_upper": [2, 7.5], "T": np.eye(2, 3)},
    ]
    parts = [scenario(2 * k, 3) | change for k, change in enumerate(changes)]
    problem = cantle.TwoStageProblem(first, parts, maximize=True, offset=4)
    problem.write(tmp_path / "all.cor.gz")
    back = cantle.read(tmp_path / "all.sto.gz")
    assert (back.A != problem.A).nnz == 0 and (back.maximize, back.offset) == (True, 4)
    for name in ("c", "lower", "upper", "row_lower", "row_upper"):
        assert_array_equal(getattr(back, name), getattr(problem, name))
    with pytest.raises(cantle.InvalidError, match="from which the problem was read"):
        back.write(tmp_path / "all.cor.gz")


LINKED = {"first_stage": FIRST_STAGE, "scenarios": [scenario(0, 1) | {"F": [[1, 0, 0]]}]}
CURVED = {"first_stage": FIRST_STAGE, "scenarios": [scenario(0, 1) | {"Q": np.eye(3)}]}


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("2 values, but the problem's has 3", lambda: cantle.evaluate(farmer(), [1, 2])),
        ('breaks its row "r0": that comes to 600', lambda: cantle.evaluate(farmer(), [200, 200, 200])),
        ('column "x1" the value -1', lambda: cantle.evaluate(farmer(), [0, -1, 0])),
        ("the value NaN", lambda: cantle.evaluate(farmer(), [0, np.nan, 0])),
        ("no scenarios", lambda: cantle.evaluate(cantle.Problem([1]), [0])),
        ("linking rows", lambda: cantle.metrics(cantle.TwoStageProblem(**LINKED))),
        ("linking rows", lambda: cantle.TwoStageProblem(**LINKED).reduce(1)),
        ("one size", lambda: uneven().reduce(2)),
        ("size of a sample", lambda: cantle.confidence(DEPOTS)),
        ("while a file is read", lambda: cantle.evaluate(farmer(), [0, 0, 0], scenarios=5)),
        ("quadratic cost", lambda: cantle.solve(cantle.TwoStageProblem(**CURVED), risk_weight=0.5)),
        ("no scenarios", lambda: cantle.solve(cantle.Problem([1]), risk_weight=0.5)),
        ("reduced to 0", lambda: farmer().reduce(0)),
    ],
)
def test_bad_input_is_named(words, call):
    with pytest.raises(cantle.InvalidError, match=words):
        call()


def test_limits_end_a_study():
    x, many = cantle.solve(cantle.read(DEPOTS)).first_stage.x, {"scenarios": 2_000_000}
    stopped = cantle.evaluate(DEPOTS, x, **many, progress=lambda latest: latest.number > 0)
    assert stopped.status == "interrupted" and np.isnan(stopped.mean)
    assert stopped.scenario_statuses[0] == "optimal" and stopped.scenario_statuses[-1] == "unsolved"
    assert cantle.confidence(DEPOTS, scenarios=50, time_limit=0).status == "time_limit"
    assert cantle.metrics(DEPOTS, time_limit=0).status == "time_limit"
    with pytest.raises(cantle.OutOfMemoryError):
        cantle.evaluate(DEPOTS, x, **many, memory_limit=16)


def test_plots_show_the_numbers():
    pytest.importorskip("matplotlib").use("Agg")
    bars = cantle.evaluate(farmer(buy=0), [120, 80, 300]).plot_costs().patches
    assert_allclose(sum(bar.get_height() for bar in bars), 2 / 3)
    studies = [cantle.confidence(DEPOTS, scenarios=n, replications=2, evaluation_scenarios=50) for n in (20, 10)]
    assert_array_equal(
        cantle.plot_bounds(studies).lines[0].get_xydata(), [[10, studies[1].upper], [20, studies[0].upper]]
    )
    frontier = cantle.frontier(farmer(), risk_level=0.6)
    assert_array_equal(frontier.plot().lines[0].get_data(), [frontier.cvar, frontier.expected_cost])


@pytest.mark.parametrize("low", [0.5, 0.3])
def test_quadratic_terms_across_the_stages(tmp_path, low):
    """Each of two needs y costs (y - a)², and the plan has a Q of its own that joins a with b but not with c."""
    (tmp_path / "q.cor").write_text(
        "NAME Q\nROWS\n N COST\n G NEED\nCOLUMNS\n B COST -1\n A COST 1\n C COST -3\n Y NEED 1\nRHS\n RHS NEED 4\n"
        "QUADOBJ\n B B 2\n B A -1\n A A 3\n A Y -2\n Y Y 2\n C C 1\nENDATA\n"
    )
    (tmp_path / "q.tim").write_text("TIME Q\nPERIODS\n B COST ONE\n Y NEED TWO\nENDATA\n")
    (tmp_path / "q.sto").write_text(f"STOCH Q\nINDEP DISCRETE\n RHS NEED 4 TWO {low}\n RHS NEED 9 TWO 0.5\nENDATA\n")
    p, Q = np.array([low, 0.5]), np.diag([2, 3, 1, 2 * low, 1.0])
    Q[1, 0], Q[3:, 1] = -1, -2 * p
    flat = cantle.solve(cantle.Problem([-1, 1, -3, 0, 0], Q=Q, lower=[0, 0, 0, 4, 9]))
    deviation = sparse.coo_array(([2, -2, 2], ([1, 3, 3], [1, 1, 3])))
    plan = cantle.FirstStage([-1, 1, -3], Q=[[2, -1, 0], [-1, 3 - 2 * p.sum(), 0], [0, 0, 1]])
    built = cantle.TwoStageProblem(plan, [cantle.Scenario(p[k], [0], lower=[4, 9][k], Q=deviation) for k in (0, 1)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the probabilities' sum
        read = cantle.read(tmp_path / "q.cor")
    for problem, copies in ((built, 1), (read, 2)):
        result = cantle.solve(problem)
        assert_allclose([result.objective, cantle.evaluate(problem, result).mean], flat.objective, 1e-7)
        assert_allclose([*result.first_stage.x, result.scenarios[1].x[0]], flat.x[[0, 1, 2, 4]], atol=1e-5)
        assert result.scenarios[0].x.size == 1 + copies
