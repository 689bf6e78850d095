"""Measure how the time of an iteration and the peak memory grow with ten times the scenarios.

Each problem is sampled at N and 10N scenarios and solved by the command for a few iterations.
An iteration's time is the median gap between the log's lines as they arrive; the memory is the
process's peak resident size, reading included. A shared machine's speed drifts, so the two sizes
take turns, and the pair with the median ratio is printed.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMAND = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")) / "bin" / "cantle"
# The caches flatter small problems: storm stands twice, at a size that they hold much of and at one that they do not.
SAMPLES = [("lands", 30_000), ("gbd", 30_000), ("4node_32768", 2_000), ("stormg2_1000", 100), ("stormg2_1000", 1_000)]
FACTOR = 10
ITERATIONS = 6
PAIRS = 5
TIME_GOAL, MEMORY_GOAL = 12, 11
ITERATE = re.compile(r" *\d+ +-?\d\.\d+e[-+]\d+ ")
MIB_PER_RSS_UNIT = 2**-20 if sys.platform == "darwin" else 2**-10


def measure(path: Path, **flags: int) -> tuple[float, float]:
    """Return the seconds that an iteration takes, and the peak memory in MiB."""
    options = {**flags, "max-iterations": ITERATIONS, "method": "schur"}
    words = [str(COMMAND), "solve", str(path), *(f"--{name}={value}" for name, value in options.items())]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        log = [(time.perf_counter(), line) for line in process.stderr or ()]
        _, status, usage = os.wait4(process.pid, 0)
    arrivals = [moment for moment, line in log if ITERATE.match(line)]
    if os.waitstatus_to_exitcode(status) not in (0, 1) or len(arrivals) < 2:
        sys.exit(f"{' '.join(words)} failed:\n{''.join(line for _, line in log)}")
    return statistics.median(after - before for before, after in pairwise(arrivals)), usage.ru_maxrss * MIB_PER_RSS_UNIT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data/smps_huge")
    parser.add_argument("--threads", type=int, default=0, help="0 takes all cores")
    parser.add_argument("--scale", type=float, default=1, help="multiplies each N")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        print("the large stochastic problems are not here")
        return
    print(f"{'':<22}{'ms an iteration':>26}{'peak MiB':>26}")
    print(f"{'problem':<14}{'N':>8}" + f"{'N':>9}{f'{FACTOR}N':>9}{'ratio':>8}" * 2)
    for name, count in SAMPLES:
        path = next((arguments.data / name).glob("*.cor*"))
        small = max(round(count * arguments.scale), 1)
        pairs = [
            [measure(path, scenarios=size, threads=arguments.threads) for size in (small, FACTOR * small)]
            for _ in range(PAIRS)
        ]
        pairs.sort(key=lambda pair: pair[1][0] / pair[0][0])
        (seconds, memory), (more_seconds, more_memory) = pairs[PAIRS // 2]
        print(
            f"{name:<14}{small:>8}{1e3 * seconds:>9.1f}{1e3 * more_seconds:>9.1f}{more_seconds / seconds:>8.1f}"
            f"{memory:>9.0f}{more_memory:>9.0f}{more_memory / memory:>8.1f}",
            flush=True,
        )
    print(f"goals: at most {TIME_GOAL} times the time and {MEMORY_GOAL} times the memory")


if __name__ == "__main__":
    main()
