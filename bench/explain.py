"""Judge `cantle explain` by HiGHS on infeasible LPs, and compare its sets with HiGHS's own.

A set is confirmed if HiGHS finds its rows and bounds infeasible, and irreducible if HiGHS finds them
feasible without any one of them. A size counts rows and bounds. HiGHS seeks its own irreducible set
with and without its elasticity filter, each within the same time limit, and the smaller counts.
"""

import argparse
import json
import math
import multiprocessing
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
COMMAND = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")).resolve() / "bin/cantle"
IRREDUCIBLE_SHARE = 0.9
IRREDUCIBLE, FROM_LP = 4, 2  # the bits of HiGHS's option iis_strategy
GRACE_SECONDS = 5  # for HiGHS to start, read the file and notice its limit
INFEASIBLE, OPTIMAL = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kOptimal
# On a set with a condition number near 1e8, HiGHS's defaults may end without a verdict. No tolerance changes.
SETTINGS: list[dict[str, str]] = [{}, {"presolve": "off"}, {"simplex_strategy": "4"}, {"solver": "ipm"}]


@dataclass
class Conflict:
    rows: list[int]
    lower: list[int]
    upper: list[int]

    def __len__(self) -> int:
        return len(self.rows) + len(self.lower) + len(self.upper)

    def subsets(self) -> list["Conflict"]:
        """Return the sets that lack one member."""
        lists = vars(self)
        return [
            Conflict(**lists | {name: members[:k] + members[k + 1 :]})
            for name, members in lists.items()
            for k in range(len(members))
        ]


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    return highs


def highs_read(path: Path) -> highspy.Highs:
    highs = quiet_highs()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {path.name}")
    return highs


def only(bounds: object, kept: list[int], absent: float) -> "np.typing.NDArray[np.float64]":
    given = np.asarray(bounds, float)
    result = np.full(given.size, absent)
    result[kept] = given[kept]
    return result


def status_of(whole: highspy.Highs, conflict: Conflict) -> highspy.HighsModelStatus:
    """Solve the set alone, with the first settings under which HiGHS decides. Each retry is printed as a "?"."""
    for settings in SETTINGS:
        if (status := status_under(whole, conflict, settings)) in (INFEASIBLE, OPTIMAL):
            break
        print("?", end="")
    return status


def status_under(whole: highspy.Highs, conflict: Conflict, settings: dict[str, str]) -> highspy.HighsModelStatus:
    lp, highs = whole.getLp(), quiet_highs()
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    lp.col_cost_ = np.zeros(lp.num_col_)
    lp.col_lower_ = only(lp.col_lower_, conflict.lower, -math.inf)
    lp.col_upper_ = only(lp.col_upper_, conflict.upper, math.inf)
    highs.passModel(lp)
    others = np.setdiff1d(np.arange(lp.num_row_), conflict.rows).astype(np.int32)
    highs.deleteRows(others.size, others)
    highs.run()
    return highs.getModelStatus()


def highs_size(path: Path, strategy: int, seconds: float) -> int | None:
    highs = highs_read(path)
    highs.setOptionValue("iis_strategy", strategy)
    highs.setOptionValue("iis_time_limit", seconds)
    began = time.perf_counter()
    status, iis = highs.getIis()
    if status != highspy.HighsStatus.kOk or not iis.valid_ or time.perf_counter() - began > seconds:
        return None
    bound = highspy.IisBoundStatus
    sides = {int(bound.kIisBoundStatusLower): 1, int(bound.kIisBoundStatusUpper): 1, int(bound.kIisBoundStatusBoxed): 2}
    return len(iis.row_index_) + sum(sides.get(int(side), 0) for side in iis.col_bound_) or None


def least_highs_size(path: Path, seconds: float) -> int | None:
    """Each search has its own process, since HiGHS can overrun its limit."""
    sizes = []
    for strategy in (IRREDUCIBLE | FROM_LP, IRREDUCIBLE):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            search = pool.apply_async(highs_size, (path, strategy, seconds))
            search.wait(seconds + GRACE_SECONDS)
            sizes.append(search.get() if search.ready() else None)
    return min(filter(None, sizes), default=None)


@dataclass
class Outcome:
    size: int
    wrong: bool
    irreducible: bool
    theirs: int | None


def judge(path: Path, seconds: float, compare: bool) -> Outcome | None:
    """Print a problem's line. There is no outcome if Cantle finds the problem feasible within its tolerance."""
    began = time.perf_counter()
    words = [str(COMMAND), "explain", str(path), "--json", "--no-verbose", f"--time-limit={seconds}"]
    answer = json.loads(subprocess.run(words, stdout=subprocess.PIPE, check=False).stdout)
    spent = time.perf_counter() - began
    print(f"{path.name.split('.')[0]:<12}{answer['status']:<16}{spent:>8.2f}", end="", flush=True)
    if answer["status"] == "optimal":
        print()
        return None
    if answer["status"] != "infeasible":
        print("  no set")
        return Outcome(size=0, wrong=False, irreducible=False, theirs=None)
    whole, conflict = highs_read(path), Conflict(answer["rows"], answer["lower"], answer["upper"])
    print(f"{len(conflict.rows):>7}{len(conflict):>7}", end="")
    theirs = least_highs_size(path, seconds) if compare else None
    print(f"{theirs or '-':>7}  ", end="")
    confirmed = status_of(whole, conflict) == INFEASIBLE
    claimed = confirmed and answer["irreducible"] and spent <= seconds
    irreducible = claimed and all(status_of(whole, subset) == OPTIMAL for subset in conflict.subsets())
    verdict = "irreducible" if irreducible else "DISPUTED" if claimed else "reducible" if confirmed else "WRONG"
    print(verdict, flush=True)
    return Outcome(len(conflict), not confirmed, irreducible, theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="by default, the public infeasible problems")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit of each search")
    parser.add_argument("--no-compare", action="store_true", help="do not seek HiGHS's own sets, which takes long")
    arguments = parser.parse_args()
    files = arguments.files or sorted((ROOT.parent / "shared/data/infeasible").glob("*.mps*"))
    if not files:
        print("the public problems are not here")
        return
    print(f"{'problem':<12}{'status':<16}{'seconds':>8}{'rows':>7}{'size':>7}{'HiGHS':>7}  by HiGHS")
    outcomes = [o for path in files if (o := judge(path, arguments.seconds, not arguments.no_compare))]
    wrong, irreducible = sum(o.wrong for o in outcomes), sum(o.irreducible for o in outcomes)
    print(f"of {len(outcomes)} problems, {irreducible} have an irreducible set, and {wrong} an unconfirmed one")
    met = wrong == 0 and irreducible >= IRREDUCIBLE_SHARE * len(outcomes)
    if pairs := [(o.size, o.theirs) for o in outcomes if o.theirs]:
        ours, theirs = (statistics.median(sizes) for sizes in zip(*pairs, strict=True))
        print(f"median size on the {len(pairs)} that HiGHS explains: {ours:g}, and HiGHS's {theirs:g}")
        print(f"smaller on {sum(a < b for a, b in pairs)}, larger on {sum(a > b for a, b in pairs)}")
        met = met and ours <= theirs
    print(f"goal: all infeasible, {IRREDUCIBLE_SHARE:.0%} irreducible, and a median no larger than HiGHS's")
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
