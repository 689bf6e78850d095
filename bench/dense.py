"""Time the dense saddle-point LDLᵀ beside the LAPACK of SciPy's OpenBLAS.

The contenders take turns, and each keeps its best time. All factor in place, with their
optimal workspace. Cantle's answer is checked on every turn, and LAPACK's status too.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# A forced core type could hold OpenBLAS to a slower kernel than it would choose.
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from threadpoolctl import threadpool_info, threadpool_limits

ROOT = Path(__file__).resolve().parent.parent
ERROR_LIMIT = 1e-10  # the matrices are well conditioned
AIM = 0.85  # of the peak
SETTLE_SECONDS = 0.15  # OpenBLAS's idle threads spin for about this long


def saddle_matrix(n: int, m: int) -> NDArray[np.float64]:
    """Return [Q Aᵀ; A 0], drawn as bench/dense/main.go draws it."""
    lower = np.tril(np.random.default_rng(1).uniform(-0.5, 0.5, (n + m, n + m)), -1)
    lower[n:, n:] = 0
    matrix = (lower + lower.T).T
    matrix[range(n), range(n)] = 2 * math.sqrt(n)
    return matrix


def time_lapack(routine: str, matrix: NDArray[np.float64]) -> float:
    work = matrix.copy(order="F")
    options = {
        "dgetrf": {},
        "dpotrf": {"lower": 1, "clean": 0},
        "dsytrf": {
            "lower": 1,
            "lwork": int(lapack.dsytrf_lwork(len(work), lower=1)[0]),
        },
    }[routine]
    start = time.perf_counter()
    info = getattr(lapack, routine)(work, overwrite_a=1, **options)[-1]
    seconds = time.perf_counter() - start
    if info != 0:
        sys.exit(f"{routine} failed with info = {info}")
    return seconds


def time_cantle(
    server: "subprocess.Popen[str]", n: int, m: int, threads: int
) -> tuple[float, float]:
    """Return the seconds of one factorization, and one core's peak in Gflop/s."""
    assert server.stdin and server.stdout
    print(n, m, threads, file=server.stdin, flush=True)
    result = json.loads(server.stdout.readline())
    if not result["error"] <= ERROR_LIMIT:
        sys.exit(f"Cantle's solution is wrong by {result['error']}")
    return result["seconds"], result["peak"]


def compare(
    server: "subprocess.Popen[str]",
    order: int,
    routines: list[str],
    threads: int,
    turns: int,
) -> tuple[float, float]:
    """Return Cantle's time over dpotrf's, and its share of the peak."""
    m = order // 10
    matrices = {
        name: saddle_matrix(order, 0)
        if name == "dpotrf"
        else saddle_matrix(order - m, m)
        for name in routines
    }
    best = dict.fromkeys(["cantle", *routines], math.inf)
    peak = 0.0
    with threadpool_limits(threads):
        for _ in range(turns):
            time.sleep(SETTLE_SECONDS if threads > 1 else 0)
            seconds, rate = time_cantle(server, order - m, m, threads)
            best["cantle"], peak = min(best["cantle"], seconds), max(peak, rate)
            for name in routines:
                best[name] = min(best[name], time_lapack(name, matrices[name]))
    ours = best["cantle"]
    rate = order**3 / 3e9 / ours
    share = rate / (threads * peak) if peak else math.nan
    for name in routines:
        print(
            f"{order - m:6} {m:5} {threads:7} {ours:9.4f} {rate:8.1f} {threads * peak:6.1f} {share:6.0%}"
            f"  {name} {best[name]:9.4f} {ours / best[name]:6.2f}",
            flush=True,
        )
    return ours / best["dpotrf"], share


def print_verdict(results: list[tuple[float, float]]) -> None:
    ratios, shares = zip(*results, strict=True)
    print(f"Over dpotrf's time: at most {max(ratios):.2f}; target 1: {'met' if max(ratios) <= 1 else 'missed'}")
    verdict = "met" if min(shares) >= AIM else "missed"
    print(f"Share of the measured FMA peak: {min(shares):.0%} to {max(shares):.0%}; aim {AIM:.0%}: {verdict}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--orders", type=int, nargs="+", default=[2000, 4000, 6000, 8000]
    )
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    for library in threadpool_info():
        if "scipy.libs" in library["filepath"]:
            print("OpenBLAS", library["version"], library["architecture"])
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory) / "dense"
        subprocess.run(
            ["go", "build", "-o", program, "./bench/dense"], cwd=ROOT, check=True
        )
        with subprocess.Popen(
            [program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as server:
            print(
                "     n     m threads  cantle s  Gflop/s   peak  share  peer      peer s  ratio"
            )
            results = []
            for order in arguments.orders:
                routines = (
                    ["dpotrf", "dgetrf", "dsytrf"] if order == 4000 else ["dpotrf"]
                )
                for threads in arguments.threads:
                    results.append(compare(server, order, routines, threads, arguments.turns))
    print_verdict(results)


if __name__ == "__main__":
    main()
