"""Count the iterations that a warm start saves after a change in the right-hand sides.

Each second-stage row's bounds move up or down by 2%, at random and alike in all scenarios. The
changed problem is solved from the old solution, and from scratch.
"""

import argparse
import math
import os
import statistics
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")).resolve() / "lib"
CHANGE = 0.02
GOAL = 0.3
OBJECTIVE_TOLERANCE = 1e-6


def iterations(path: Path) -> tuple[int, int] | None:
    """Return the iterations on the changed problem, cold and warm, or None unless both reach one optimum."""
    import cantle

    problem = cantle.read(path)
    solver = cantle.Solver(problem, warm_start=True)
    solver.solve()
    first, count = len(np.asarray(problem.first_stage.row_lower)), len(problem.scenarios)
    factors = 1 + CHANGE * np.random.default_rng(1).choice([-1, 1], (problem.rows - first) // count)
    factors = np.concatenate([np.ones(first), np.tile(factors, count)])
    solver.update(row_lower=problem.row_lower * factors, row_upper=problem.row_upper * factors)
    warm, cold = solver.solve(), cantle.solve(problem)
    agree = math.isclose(warm.objective, cold.objective, rel_tol=OBJECTIVE_TOLERANCE)
    if not (warm.status == cold.status == "optimal" and agree):
        print(f"{path.parent.name:<20}{cold.status} at {cold.objective} cold, {warm.status} at {warm.objective} warm")
        return None
    return cold.iterations, warm.iterations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data/two_stage")
    paths = sorted(parser.parse_args().data.glob("*/*.cor*"))
    if not paths:
        print("the two-stage problems are not here")
        return
    sys.path.insert(0, str(ROOT / "bindings" / "python"))
    os.environ["CANTLE_LIBRARY"] = str(LIBRARIES / ("libcantle.dylib" if sys.platform == "darwin" else "libcantle.so"))
    print(f"{'problem':<20}{'cold':>6}{'warm':>6}")
    ratios = []
    for path in paths:
        if (counts := iterations(path)) is None:
            continue
        cold, warm = counts
        ratios.append(max(warm, 1) / cold)
        print(f"{path.parent.name:<20}{cold:>6}{warm:>6}", flush=True)
    if ratios:
        print(f"iterations saved, as a geometric mean: {1 - statistics.geometric_mean(ratios):.0%} (goal: {GOAL:.0%})")
    if len(ratios) < len(paths):
        sys.exit("some changed problems were not solved")


if __name__ == "__main__":
    main()
