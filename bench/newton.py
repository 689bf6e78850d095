"""Time the Newton method on the random LPs of Garanzha et al., beside HiGHS and OR-Tools' PDLP.

A peer is stopped at a multiple of Cantle's time, or once it is behind another, and its time is then a lower
bound. HiGHS runs without presolve, which finds nothing in these problems, and without crossover.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
TOLERANCE = 1e-8
TIGHT = 1e-12
PEERS = {"OR-Tools PDLP": "pdlp", "HiGHS HiPO": "hipo", "HiGHS IPX": "ipx", "HiGHS simplex": "simplex"}
TABLE_1 = [(500, 10_000, 1.0), (3000, 10_000, 0.01), (1000, 5_000_000, 0.01), (1000, 100_000, 1.0)]
RACE = (1000, 500_000, 0.01)
# The speedup over the best peer that is the target, and the one that is the aim.
TARGET, AIM = 30, 100
# Relative, in a peer's objective and rows.
ACCEPTED_ERROR = 1e-6
MATRIX_FREE = (50_000, 1_000_000, 0.001)
# From the edge of what method auto gives to the Newton method, inwards.
AUTO = [(50, 11_000, 0.2), (1000, 20_000, 0.009), (2000, 40_000, 0.0045), (200, 4000, 1.0), (300, 100_000, 0.02)]

Size = tuple[int, int, float]
Cantle = Callable[..., dict[str, Any]]


def run_cantle(program: Path, size: Size, **flags: object) -> dict[str, Any]:
    flags.update(zip(("rows", "columns", "density"), size, strict=True))
    output = subprocess.check_output([program, *(f"-{name}={value}" for name, value in flags.items())])
    figures: dict[str, Any] = json.loads(output)
    if figures["Status"] != "optimal" or (figures["Method"] == "newton" and not figures["Confirmed"]):
        sys.exit(f"{label(size)}: {figures}")
    return figures


def label(size: Size) -> str:
    return "{:,} × {:,} × {:g}".format(*size)


def print_runs(cantle: Cantle, sizes: list[Size], **flags: object) -> None:
    print(f"{'m × n × density':28} seconds systems       Δ₁  Δ₂/‖c‖∞       Δ₃  memory/A")
    for size in sizes:
        r = cantle(size, tolerance=TIGHT, **flags)
        primal, dual, gap = r["Delta"]
        residuals = f"{primal:8.1e} {dual / r['LargestCost']:8.1e} {gap:8.1e}"
        memory = r["PeakBytes"] / r["MatrixBytes"]
        print(f"{label(size):28} {r['Seconds']:7.2f} {r['Systems']:7} {residuals} {memory:9.2f}", flush=True)


def run_peer(name: str, path: Path, threads: int, limit: float) -> str | dict[str, float]:
    """Return the peer's figures, or why there are none."""
    arguments = [HERE / "newton" / "peer.py", name, path, *RACE[:2], threads, TOLERANCE]
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        while process.stdout.readline() not in ("started\n", ""):
            pass  # a peer's banner
        try:
            if process.wait(limit) != 0:
                return "failed"
        except subprocess.TimeoutExpired:
            process.kill()
            return "stopped"
        figures: dict[str, float] = json.loads(process.stdout.read().splitlines()[-1])
        return figures


def race(cantle: Cantle, path: Path, threads: int, cap: float) -> None:
    runs = [cantle(RACE, tolerance=TOLERANCE, save=path) for _ in range(3)]
    ours = sorted(runs, key=lambda r: r["Seconds"])[1]
    print(f"{label(RACE):28} seconds   ratio        objective ‖Ax − b‖∞")
    print(f"{'Cantle':28} {ours['Seconds']:7.2f} {1:7} {ours['Objective']:16.9e} {ours['Delta'][0]:9.1e}")
    best, bound = math.inf, ""
    for title, name in PEERS.items():
        limit = min(cap, best) * ours["Seconds"]
        r = run_peer(name, path, threads, limit)
        if isinstance(r, dict):
            ratio, right = r["Seconds"] / ours["Seconds"], is_right(r, ours["Objective"])
            cells = f"{r['Seconds']:7.2f} {ratio:7.1f} {r['Objective']:16.9e} {r['Residual']:9.1e}"
            print(f"{title:28} {cells}{'' if right else ' wrong'}", flush=True)
            if right and ratio < best:
                best, bound = ratio, ""
        elif r == "stopped":
            print(f"{title:28} {f'> {limit:.2f}':>7} {f'> {min(cap, best):.0f}':>7}", flush=True)
            if cap < best:
                best, bound = cap, "≥"
        else:
            print(f"{title:28} {r}")
    verdict = "met, with the aim" if best >= AIM else "met" if best >= TARGET else "undecided" if bound else "missed"
    if best < math.inf:
        print(f"Over the best peer: {bound}{best:.1f}; target {TARGET}, aim {AIM}: {verdict}")


def is_right(peer: dict[str, float], objective: float) -> bool:
    errors = abs(peer["Objective"] - objective) / (1 + abs(objective)), peer["Residual"] / (1 + peer["Size"])
    return all(error <= ACCEPTED_ERROR for error in errors)


def print_choice(cantle: Cantle) -> None:
    print(f"{'m × n × density':28}  newton     ipm  auto takes")
    for size in AUTO:
        newton, ipm, auto = (cantle(size, method=method) for method in ("newton", "ipm", "auto"))
        print(f"{label(size):28} {newton['Seconds']:7.3f} {ipm['Seconds']:7.3f}  {auto['Method']}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["race", "table", "matrix_free", "auto"], help="one of the tables")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--cap", type=float, default=AIM, help="the multiple of Cantle's time at which a peer stops")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory) / "newton"
        subprocess.run(["go", "build", "-o", program, "./bench/newton"], cwd=HERE.parent, check=True)
        cantle = partial(run_cantle, program, threads=options.threads)
        tables: dict[str, Callable[[], None]] = {
            "race": lambda: race(cantle, Path(directory) / "lp", options.threads, options.cap),
            "table": lambda: print_runs(cantle, TABLE_1),
            "matrix_free": lambda: print_runs(cantle, [MATRIX_FREE], layout="matrix_free", ranks=2, threads=1),
            "auto": lambda: print_choice(cantle),
        }
        for name in [options.only] if options.only else tables:
            print(f"\n{name}")
            tables[name]()


if __name__ == "__main__":
    main()
