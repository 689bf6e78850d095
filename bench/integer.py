"""Solve problems with integer columns beside HiGHS (also with HiPO) and SCIP, to one gap and within one time limit.

The peers read the deterministic equivalent as Cantle writes it, and reading is not timed. All groups with their own
limits take hours, so nothing runs unless a group is named.
"""

import argparse
import csv
import math
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")).resolve() / "lib"
GAP = 1e-4
SLACK = 1e-6  # relative, beside the known interval
GROUPS = {  # the folder, how the names begin, and the seconds for each
    "sites": ("integer", "sites", 300),
    "uc": ("integer", "uc", 120),
    "siplib": ("integer_siplib", "", 300),
    "flat": ("integer_flat", "", 60),
}


class Outcome(NamedTuple):
    objective: float  # infinite without a solution
    bound: float
    seconds: float

    @property
    def gap(self) -> float:
        if math.isinf(self.objective):
            return math.inf
        return max(self.objective - self.bound - SLACK, 0) / max(abs(self.objective), SLACK)

    @property
    def proven(self) -> bool:
        return self.gap <= GAP

    def __str__(self) -> str:
        return f"{self.objective:>15.8g}{self.gap:>9.2%}{self.seconds:>7.1f}"


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def by_highs(path: Path, seconds: float, threads: int, method: str) -> Outcome:
    import highspy

    library: Any = highspy
    highs = library.Highs()
    options = {"output_flag": False, "threads": threads, "time_limit": seconds, "mip_rel_gap": GAP}
    for name, value in (options | {"mip_lp_solver": method}).items():
        if highs.setOptionValue(name, value) != library.HighsStatus.kOk:
            raise RuntimeError(f"this HiGHS does not take {name} = {value}")
    highs.readModel(str(path))
    taken, info = timed(highs.run), highs.getInfo()
    found = info.primal_solution_status == library.kSolutionStatusFeasible  # never for a QP, which HiGHS refuses
    return Outcome(info.objective_function_value if found else math.inf, info.mip_dual_bound, taken)


def by_scip(path: Path, seconds: float) -> Outcome:
    import pyscipopt

    library: Any = pyscipopt
    scip = library.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParams({"limits/time": seconds, "limits/gap": GAP})
    taken = timed(scip.optimize)
    return Outcome(scip.getObjVal() if scip.getNSols() else math.inf, scip.getDualbound(), taken)


def race(path: Path, seconds: float, threads: int, peers: bool) -> tuple[Outcome, dict[str, Outcome]]:
    import cantle

    problem = cantle.read(path)
    result = cantle.solve(problem, threads=threads, time_limit=seconds, mip_gap=GAP)
    ours = Outcome(result.objective if result.has_solution else math.inf, result.bound, result.solve_seconds)
    if not peers:
        return ours, {}
    with tempfile.TemporaryDirectory() as scratch:
        problem.write(flat := Path(scratch) / "flat.mps")
        highs = {name: by_highs(flat, seconds, threads, way) for name, way in (("HiGHS", "choose"), ("HiPO", "hipo"))}
        return ours, highs | {"SCIP": by_scip(flat, seconds)}


def run(group: str, options: argparse.Namespace) -> int:
    """Print a group's table, and return how many of Cantle's answers contradict the index."""
    folder, prefix, seconds = GROUPS[group]
    with open(options.data / folder / "index.tsv") as index:
        rows = [r for r in csv.DictReader(index, delimiter="\t") if r["name"].startswith(prefix)]
    rows = [row for row in rows if options.only in row["name"]]
    print(f"{group:<28}{'objective':>15}{'gap':>9}{'s':>7}  {'best peer':<9}{'objective':>12}{'gap':>9}{'s':>7}")
    wrong = proven = found = near = 0
    speedups = []
    for row in rows:
        path, low, high = options.data / folder / row["file"], float(row["bound"]), float(row["objective"])
        ours, peers = race(path, options.seconds or seconds, options.threads, not options.alone)
        line = f"{row['name']:<28}{ours}"
        if peers:
            name, best = min(peers.items(), key=lambda peer: (max(peer[1].gap, GAP), peer[1].seconds))
            line += f"  {name:<6}{best}"
            if ours.proven:  # where the peer met its limit, the true ratio is higher
                speedups.append(best.seconds / ours.seconds)
        bad = ours.objective < low - SLACK * (1 + abs(low)) or ours.bound > high + SLACK * (1 + abs(high))
        wrong, proven, found = wrong + bad, proven + ours.proven, found + math.isfinite(ours.objective)
        near += math.isfinite(ours.objective) and ours.objective <= high + 0.01 * abs(high)
        print(line + "  WRONG" * bad, flush=True)
    print(f"of {len(rows)}: {wrong} wrong, {proven} proven, {found} solutions, {near} within 1% of the best known")
    if speedups:
        print(f"the peer's time over Cantle's, where that is proven: {statistics.geometric_mean(speedups):.2f}")
    return wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data")
    parser.add_argument("--only", default="", help="the problems whose names contain this")
    parser.add_argument("--seconds", type=float, help="the limit for each solve, in place of the group's")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--alone", action="store_true", help="without the peers")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {unknown.pop()}")
    if not options.groups or not options.data.is_dir():
        print(f"name some of the groups {', '.join(GROUPS)}, whose problems lie under {options.data}")
        return
    sys.path.insert(0, str(ROOT / "bindings" / "python"))
    os.environ["CANTLE_LIBRARY"] = str(LIBRARIES / ("libcantle.dylib" if sys.platform == "darwin" else "libcantle.so"))
    if sum(run(group, options) for group in options.groups):
        sys.exit("some answers are wrong")


if __name__ == "__main__":
    main()
