"""Time building and solving a two-stage problem from Python and from C.

Both start from each scenario's own arrays, add the scenarios one by one, solve, and fetch x, y
and z. Reading the file is left out. Each run is a new process, and the languages take turns.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import sparse

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")).resolve() / "lib"
SSN = ROOT.parent / "shared/data/two_stage/ssn_s1000/ssn_s1000.cor"


def as_users_have(matrix: object) -> sparse.csc_array | None:
    """SciPy's usual 32-bit indices, which the binding has to widen."""
    given = sparse.csc_array(matrix)
    arrays = given.data, given.indices.astype(np.int32), given.indptr.astype(np.int32)
    return sparse.csc_array(arrays, shape=given.shape) if given.nnz else None


def from_python(path: Path, threads: int) -> None:
    """Do what binding/main.c does, and print the same."""
    sys.path.insert(0, str(ROOT / "bindings" / "python"))
    os.environ["CANTLE_LIBRARY"] = str(LIBRARIES / ("libcantle.dylib" if sys.platform == "darwin" else "libcantle.so"))
    import cantle

    source = cantle.read(path)
    first, scenarios = source.first_stage, list(source.scenarios)
    for s in scenarios:
        s.W, s.T, s.Q, s.F = map(as_users_have, (s.W, s.T, s.Q, s.F))
    start = time.perf_counter()
    problem = cantle.TwoStageProblem(first, scenarios)
    built = time.perf_counter()
    result = cantle.solve(problem, threads=threads)
    print(built - start, time.perf_counter() - built, result.objective)


def compare(path: Path, threads: int, rounds: int, program: Path) -> int:
    source = ROOT / "bench" / "binding" / "main.c"
    linking = [f"-L{LIBRARIES}", "-lcantle", f"-Wl,-rpath,{LIBRARIES}"]
    subprocess.run(["cc", "-O2", f"-I{ROOT / 'include'}", source, "-o", program, *linking], check=True)
    commands = {
        "C": [str(program), str(path), str(threads)],
        "Python": [sys.executable, __file__, str(path), f"--threads={threads}", "--once"],
    }
    runs = np.array([[subprocess.check_output(c).split() for c in commands.values()] for _ in range(rounds)], float)
    totals = runs[:, :, :2].sum(axis=2)
    print(f"{path.stem}, {threads} threads, best of {rounds}")
    print(f"{'from':<7} {'build (s)':>10} {'solve (s)':>10} {'total (s)':>10} {'ratio':>6} {'objective':>15}")
    for k, name in enumerate(commands):
        (build, solve, objective), total = runs[totals[:, k].argmin(), k], totals[:, k].min()
        print(
            f"{name:<7} {build:10.3f} {solve:10.3f} {total:10.3f} {total / totals[:, 0].min():6.3f} {objective:15.10g}"
        )
    if np.ptp(runs[:, :, 2]) != 0:
        print("the objectives differ, so the runs did not do the same work", file=sys.stderr)
        return 1
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", nargs="?", type=Path, default=SSN, help="a two-stage SMPS problem")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--once", action="store_true", help="make one run from Python, and print its raw figures")
    options = parser.parse_args()
    if not options.path.exists():
        print(f"skipped: there is no {options.path}")
        return 0
    if options.once:
        from_python(options.path, options.threads)
        return 0
    with tempfile.TemporaryDirectory() as directory:
        return compare(options.path, options.threads, options.rounds, Path(directory) / "from_c")


if __name__ == "__main__":
    sys.exit(main())
