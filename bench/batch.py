"""Time evaluations beside warm-started HiGHS simplex, batches beside a loop over PIQP, and CVaR beside the mean.

Each side has one thread, and is timed in CPU seconds. The peers' loops run on a part of the problems, on which
the objectives must agree, and their times are scaled to the whole.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")).resolve() / "lib"
SCENARIOS, PROBLEMS, PEERS_SHARE = 20_000, 10_000, 2_000
OBJECTIVE_TOLERANCE = 1e-6


def timed(work: Callable[..., Any], *arguments: Any, **named: Any) -> tuple[float, Any]:
    start = time.process_time()
    outcome = work(*arguments, **named)
    return time.process_time() - start, outcome


def report(name: str, ours: tuple[float, Any], peer: str, theirs: tuple[float, Any], goal: float) -> bool:
    (seconds, found), (peer_seconds, wanted) = ours, theirs
    peer_seconds *= len(found) / len(wanted)
    error = np.max(np.abs(found[: len(wanted)] - wanted) / (1 + np.abs(wanted)))
    ratio = peer_seconds / seconds
    print(f"{name:<12}{seconds:7.2f} s  {peer} {peer_seconds:6.2f} s  {ratio:5.1f}x (goal {goal}x)  error {error:.0e}")
    return bool(ratio >= goal and error <= OBJECTIVE_TOLERANCE)


def by_simplex(scenarios: list[Any], x: Any) -> tuple[float, Any]:
    """Only right-hand sides are random in these problems, and only those that differ are passed."""
    import highspy

    first, lp = scenarios[0], highspy.HighsLp()
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    lower, upper = (np.array([getattr(s, side) - s.T @ x for s in scenarios]) for side in ("row_lower", "row_upper"))
    rows = np.flatnonzero(((lower != lower[0]) | (upper != upper[0])).any(axis=0)).astype(np.int32)
    lp.num_row_, lp.num_col_ = first.W.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = first.c, first.lower, first.upper
    lp.row_lower_, lp.row_upper_ = lower[0], upper[0]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = first.W.indptr, first.W.indices, first.W.data
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)

    def solve(lower: Any, upper: Any) -> float:
        highs.changeRowsBounds(rows.size, rows, lower, upper)
        highs.run()
        return float(highs.getObjectiveValue())

    return timed(lambda: np.array(list(map(solve, lower[:, rows], upper[:, rows]))))


def evaluation(path: Path) -> bool:
    import cantle

    x = cantle.solve(cantle.read(path, scenarios=200, seed=1)).first_stage.x
    seconds, found = timed(cantle.evaluate, path, x, scenarios=SCENARIOS, seed=2, threads=1)
    theirs = by_simplex(list(cantle.read(path, scenarios=PEERS_SHARE, seed=2).scenarios), x)
    return report(path.parent.name, (seconds, found.scenario_objectives), "HiGHS", theirs, 2)


def portfolios() -> tuple[dict[str, Any], str, Any]:
    """Return the arrays of a 50-asset frontier, which of them varies, and its rows."""
    random = np.random.default_rng(1)
    loadings, gains = random.normal(0, 0.1, (50, 10)), random.uniform(0.02, 0.12, 50)
    Q = loadings @ loadings.T + np.diag(random.uniform(0.005, 0.05, 50))
    arrays = {"c": -gains, "Q": Q, "A": np.ones((1, 50)), "b": np.ones(1), "lower": np.zeros(50), "upper": np.ones(50)}
    return arrays, "c", -np.outer(np.geomspace(0.01, 10, PROBLEMS), gains)[random.permutation(PROBLEMS)]


def controllers() -> tuple[dict[str, Any], str, Any]:
    """The same for 15 steps of 8 states and 3 bounded inputs, from many initial states."""
    random, steps, states, inputs = np.random.default_rng(2), 15, 8, 3
    motion = 0.98 * np.linalg.qr(np.eye(states) + 0.2 * random.normal(size=(states, states)))[0]
    A = np.kron(np.eye(steps), np.hstack([np.eye(states), -random.normal(0, 0.5, (states, inputs))]))
    A -= np.kron(np.eye(steps, k=-1), np.hstack([motion, np.zeros((states, inputs))]))
    limit, weights = (np.tile([state] * states + [given] * inputs, steps) for state, given in ((10, 0.5), (1, 0.1)))
    b = np.pad(random.normal(size=(PROBLEMS, states)) @ motion.T, ((0, 0), (0, (steps - 1) * states)))
    return (
        {"c": np.zeros(limit.size), "Q": np.diag(weights), "A": A, "b": b[0], "lower": -limit, "upper": limit},
        "b",
        b,
    )


def by_piqp(q: dict[str, Any], varied: str, rows: Any) -> tuple[float, Any]:
    """Return the faster of its dense and sparse solvers."""
    import piqp
    from scipy import sparse

    def loop(solver: Any, form: Callable[[Any], Any], count: int) -> Any:
        solver.setup(form(q["Q"]), q["c"], form(q["A"]), q["b"], None, None, None, q["lower"], q["upper"])
        objectives = []
        for row in rows[:count]:
            solver.update(**{varied: row})
            solver.solve()
            objectives.append(solver.result.info.primal_obj)
        return np.array(objectives)

    ways = (piqp.DenseSolver, np.asfortranarray), (piqp.SparseSolver, sparse.csc_matrix)
    kind, form = min(ways, key=lambda way: timed(loop, way[0](), way[1], 50)[0])
    return timed(loop, kind(), form, PEERS_SHARE)


def batch(make: Callable[[], tuple[dict[str, Any], str, Any]]) -> bool:
    import cantle

    q, varied, rows = make()
    bounds = {"row_lower": q["b"], "row_upper": q["b"], "lower": q["lower"], "upper": q["upper"]}
    arrays = {"c": rows} if varied == "c" else {"row_lower": rows, "row_upper": rows}
    seconds, found = timed(cantle.solve_batch, cantle.Problem(q["c"], q["A"], Q=q["Q"], **bounds), **arrays, threads=1)
    return report(make.__name__, (seconds, found.objective), "PIQP ", by_piqp(q, varied, rows), 3)


def risk(path: Path) -> bool:
    import cantle

    problem = cantle.read(path)
    if problem.Q.nnz:
        return True
    neutral, mean = timed(cantle.solve, problem, threads=1)
    averse, mixed = timed(cantle.solve, problem, threads=1, risk_weight=0.5, risk_level=0.9)
    print(
        f"{path.parent.name:<16}mean {neutral:6.2f} s, {mean.iterations:3} iterations  "
        f"with CVaR {averse:6.2f} s, {mixed.iterations:3}, {mixed.status}  {averse / neutral:4.1f}x (goal: at most 2x)"
    )
    return bool(mixed.status == "optimal" and averse <= 2 * neutral)


def main() -> None:
    parts = ["evaluate", "batch", "risk"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data")
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    given = parser.parse_args()
    sys.path.insert(0, str(ROOT / "bindings" / "python"))
    os.environ["CANTLE_LIBRARY"] = str(LIBRARIES / ("libcantle.dylib" if sys.platform == "darwin" else "libcantle.so"))
    if not given.data.exists():
        print("the public problems are not here")
    met = []
    if "evaluate" in given.only:
        met += [evaluation(p) for name in ("ssn", "storm", "20term") for p in given.data.glob(f"smps/{name}/*.cor*")]
    if "batch" in given.only:
        met += [batch(portfolios), batch(controllers)]
    if "risk" in given.only:
        met += [risk(path) for path in sorted(given.data.glob("two_stage/*/*.cor*"))]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
