"""Time the detection of structure under the method auto.

Each two-stage problem is solved as SMPS, and as its deterministic equivalent with the rows and
columns shuffled and without names. Each large flat problem is solved by ipm and by auto. The two
take turns, and the fastest run of each counts. Where auto finds no blocks it goes on as ipm, so
in a long solve ipm's time is auto's less the search. Reading is not timed, and the search is.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LIMITS = {"two_stage": 1.5, "large": 1.15}  # of auto's time over the reference's
OBJECTIVE_TOLERANCE = 1e-6
QUICK = ("gbd", "lands", "uc14", "cre-a", "ken-11", "osa-07", "pds-06", "stormg2")


def problems(data: Path, collection: str, prefixes: list[str]) -> list[Path]:
    pattern = "*/*.cor*" if collection == "two_stage" else "*.mps*"
    return [p for p in sorted((data / collection).glob(pattern)) if p.name.startswith(tuple(prefixes))]


def measure(program: Path, path: Path, threads: int, seconds: float, limit: float) -> dict[str, Any]:
    command = [str(program), "-threads", str(threads), "-seconds", str(seconds), "-doubt", str(limit), str(path)]
    return dict(json.loads(subprocess.check_output(command, text=True)))


def fault(collection: str, reference: dict[str, Any], auto: dict[str, Any]) -> str:
    """Say what is wrong with auto's solve, or nothing."""
    difference = abs(auto["Objective"] - reference["Objective"]) / (1 + abs(reference["Objective"]))
    if auto["Status"] != reference["Status"] or difference > OBJECTIVE_TOLERANCE:
        return f"{auto['Status']} at {auto['Objective']}, not {reference['Status']} at {reference['Objective']}"
    if collection == "two_stage" and auto["Method"] != "schur":
        return "not detected"
    if auto["Seconds"] > LIMITS[collection] * reference["Seconds"]:
        return f"over {LIMITS[collection]} times the reference"
    return ""


def report(collection: str, name: str, records: dict[str, Any]) -> str:
    """Print a problem's line, and return its fault."""
    reference, auto = records["Reference"], records["Auto"]
    found = auto["Found"].partition(",")[0].partition(" (")[0]
    times = f"{auto['Search']:8.3f} {reference['Seconds']:8.3f} {auto['Seconds']:8.3f}"
    counts = f"{records['Turns']:5} {reference['Iterations']:5} {auto['Iterations']:5}"
    print(f"{name:<20} {times} {auto['Seconds'] / reference['Seconds']:6.2f} {counts} {found}", flush=True)
    return fault(collection, reference, auto)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=[""], help="beginnings of names; all by default")
    parser.add_argument("--quick", action="store_true", help="a few small problems")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=2, help="for each problem, after which no turn starts")
    options = parser.parse_args()
    chosen = {c: problems(options.data, c, list(QUICK) if options.quick else options.problems) for c in LIMITS}
    if not any(chosen.values()):
        print(f"skipped: no such problems in {options.data}")
        return 0
    faults = []
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory, "structure")
        subprocess.check_call(["go", "build", "-o", str(program), "./bench/structure"], cwd=ROOT)
        for collection, paths in chosen.items():
            reference = "SMPS" if collection == "two_stage" else "ipm"
            print(f"{collection:<20}   search {reference:>8}     auto  ratio turns  iterations found")
            for path in paths:
                name = path.name.partition(".")[0]
                records = measure(program, path, options.threads, options.seconds, LIMITS[collection])
                if problem := report(collection, name[:20], records):
                    faults.append(f"{name}: {problem}")
    for line in faults:
        print(line, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
