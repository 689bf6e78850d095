"""Time the reading of LP files beside HiGHS, and check that both read what Cantle wrote.

Each problem is written as an LP file. The two readers take turns on it, and the least CPU time of
each counts, all threads included. With --check, the file must also give back the MPS that the
original gives, and HiGHS must solve it to the objective that it finds for that MPS.
"""

import argparse
import math
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import highspy

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")).resolve() / "lib"
TURNS = 3
OBJECTIVE_TOLERANCE = 1e-6


def highs_read(path: Path) -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {path.name}")
    return highs


def highs_objective(path: Path, seconds: float) -> float | None:
    highs = highs_read(path)
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("solver", "hipo" if highs.getHessianNumNz() else "choose")
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def cpu_seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    model = read(path)
    seconds = time.process_time() - start
    del model  # freeing it is not reading
    return seconds


def check(lp: Path, mps: Path, seconds: float) -> str:
    """Return the verdict on an LP file, given the same problem as MPS."""
    import cantle

    back = mps.with_name("back.mps")
    cantle.read(lp).write(back)
    if back.read_bytes() != mps.read_bytes():
        return "WRONG: changed by the trip"
    want = highs_objective(mps, seconds)
    got = None if want is None else highs_objective(lp, seconds)
    if want is None or got is None:
        return "not solved by HiGHS"
    same = math.isclose(got, want, rel_tol=OBJECTIVE_TOLERANCE, abs_tol=OBJECTIVE_TOLERANCE)
    return "same objective" if same else f"WRONG: {got} for {want}"


def measure(folder: Path, scratch: Path, check_seconds: float | None) -> bool:
    """Print one collection's figures, and return whether they meet the goals."""
    import cantle

    times, verdicts, size = [], {}, 0
    for source in sorted(folder.glob("*.[mq]ps*")):
        name = source.name.split(".")[0]
        problem, lp, mps = cantle.read(source, relax_integers=True), scratch / f"{name}.lp", scratch / "p.mps"
        problem.write(lp)
        size += lp.stat().st_size
        turns = [(cpu_seconds(cantle.read, lp), cpu_seconds(highs_read, lp)) for _ in range(TURNS)]
        times.append((min(ours for ours, _ in turns), min(theirs for _, theirs in turns)))
        if check_seconds is not None:
            problem.write(mps)
            verdicts[name] = check(lp, mps, check_seconds)
        lp.unlink()
    ours, theirs = (sum(column) for column in zip(*times, strict=True))
    slower = sum(a > b for a, b in times)
    timing = f"{ours:>9.2f}{theirs:>9.2f}{theirs / ours:>7.2f}{slower:>8}"
    print(f"{folder.name:<16}{len(times):>6}{size / 1e6:>8.0f}{timing}", flush=True)
    for verdict in sorted(set(verdicts.values())):
        names = [name for name in verdicts if verdicts[name] == verdict]
        print(f"  {verdict}: {len(names)}", *([] if verdict == "same objective" else names), flush=True)
    return ours <= theirs and not any(verdict.startswith("WRONG") for verdict in verdicts.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["netlib", "maros_meszaros", "energy"])
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data")
    parser.add_argument("--check", type=float, metavar="SECONDS", help="also solve, with this time limit")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        print("the public problems are not here")
        return
    os.environ["CANTLE_LIBRARY"] = str(LIBRARIES / ("libcantle.dylib" if sys.platform == "darwin" else "libcantle.so"))
    sys.path.insert(0, str(ROOT / "bindings/python"))
    print(f"{'':<30}{'CPU seconds':>18}")
    print(f"{'set':<16}{'files':>6}{'MB':>8}{'Cantle':>9}{'HiGHS':>9}{'ratio':>7}{'slower':>8}", flush=True)
    warnings.simplefilter("ignore", UserWarning)  # of the sources, which are not what is measured
    with tempfile.TemporaryDirectory() as scratch:
        met = [measure(arguments.data / name, Path(scratch), arguments.check) for name in arguments.sets]
    print("goal: no slower than HiGHS on each set")
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
