"""Time models in time, from flat and shuffled files: energy systems, a scenario tree and CVaR portfolios.

The reference is method ipm, or another build's command with --baseline. The two take turns, and the fastest run of
each counts, without reading. With --keep, the files stay in a folder that bench.peers can race as a set.
"""

import argparse
import csv
import importlib
import json
import math
import multiprocessing
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from growth import measure
from scipy import sparse

from distributed import BUILD, ROOT, launch

COMMAND = BUILD / "bin" / "cantle"
SYSTEMS = [(10, 4380, 1), (10, 8760, 1), (30, 2190, 1), (5, 2190, 8)]  # buses, snapshots and scenarios
PORTFOLIOS = [(200, 1000), (200, 10_000), (50, 50_000)]  # assets and scenarios
TREE, PRODUCTS, MACHINES = (20, 20, 20), 10, 4
OBJECTIVE_TOLERANCE = 1e-6
PARTS = ("growth", "systems", "public", "tree", "ranks", "portfolios")


class Run(NamedTuple):
    seconds: float
    iterations: int
    objective: float


def parse(output: str) -> Run:
    figures = json.loads(output)
    if figures["status"] != "optimal":
        sys.exit(f"a solve ended {figures['status']}")
    return Run(figures["solve_seconds"], figures["iterations"], figures["objective"])


def solve(command: Sequence[object], path: Path) -> Run:
    words = [command[0], "solve", path, *command[1:], "--json", "--relax-integers"]
    return parse(subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False).stdout)


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        sys.path.insert(0, str(options.shared / "tools"))
        self.expansion: Any = importlib.import_module("expansion")
        self.options, self.folder = options, folder
        self.own = [COMMAND, "--threads", options.threads]
        self.general = [*self.own, "--method", "ipm"]
        self.reference = [options.baseline, *self.own[1:]] if options.baseline else self.general
        self.solved: dict[Path, float] = {}

    def write(self, name: str, c: Any, matrix: Any, row_lower: Any, row_upper: Any, lower: Any, upper: Any) -> Path:
        rng, path = np.random.default_rng(1), self.folder / f"{name}.mps"
        i, j = rng.permutation(len(row_lower)), rng.permutation(len(c))
        mixed = sparse.csc_array(sparse.csr_array(matrix)[i][:, j]).sorted_indices()
        model = self.expansion.Model(c[j], mixed, row_lower[i], row_upper[i], lower[j], upper[j], {})
        self.expansion.write_mps(model, path)
        return path

    def write_system(self, name: str, size: Sequence[int]) -> None:
        m = self.expansion.build(self.expansion.system(*size))
        self.write(name, m.c, m.A, m.row_lower, m.row_upper, m.lower, m.upper)

    def system(self, *size: int) -> Path:
        name = "expansion_" + "x".join(map(str, size))
        if not (self.folder / f"{name}.mps").exists():
            # In a process of its own, since a command's peak memory would count this one's.
            writer = multiprocessing.get_context("fork").Process(target=self.write_system, args=(name, size))
            writer.start()
            writer.join()
        return self.folder / f"{name}.mps"

    def compare(self, path: Path, reference: Sequence[object]) -> None:
        turns = [(solve(reference, path), solve(self.own, path)) for _ in range(self.options.turns)]
        old, new = (min(runs) for runs in zip(*turns, strict=True))
        if not math.isclose(old.objective, new.objective, rel_tol=OBJECTIVE_TOLERANCE):
            sys.exit(f"{path.name}: the objective is {new.objective}, and the reference's {old.objective}")
        self.solved[path] = old.objective
        times = f"{old.seconds:9.2f}{new.seconds:9.2f}{old.seconds / new.seconds:7.2f}"
        print(f"{path.name.partition('.')[0]:<28}{times}{old.iterations:6}{new.iterations:6}", flush=True)

    def systems(self) -> None:
        for size in SYSTEMS:
            self.compare(self.system(*size), self.reference)

    def public(self) -> None:
        for pattern in ("energy/*.gz", "large/genx*", "large/tulipa*"):
            for path in sorted((self.options.shared / "data").glob(pattern)):
                self.compare(path, self.reference)

    def tree(self) -> None:
        """At each node, products are made on machines with overtime, stocked for the children, or fall short."""
        rng, widths, eye = np.random.default_rng(2), np.cumprod((1, *TREE)), np.eye(PRODUCTS)
        parents = np.repeat(np.arange(widths[:-1].sum()), np.repeat(TREE, widths[:-1]))
        nodes, use = len(parents) + 1, rng.uniform(0.5, 2, (MACHINES, PRODUCTS))
        own = sparse.block_array([[eye, -eye, eye, None], [use, None, None, -np.eye(MACHINES)]])
        stock = sparse.coo_array((np.full(PRODUCTS, 0.95), (range(PRODUCTS), range(PRODUCTS, 2 * PRODUCTS))), own.shape)
        descent = sparse.coo_array((np.ones(nodes - 1), (range(1, nodes), parents)), (nodes, nodes))
        matrix = sparse.kron(sparse.eye_array(nodes), own, "csr") + sparse.kron(descent, stock, "csr")
        price = rng.uniform(1, 3, PRODUCTS)
        c = np.outer(np.repeat(1 / widths, widths), np.r_[price, price / 10, 10 * price, np.full(MACHINES, 4)]).ravel()
        demand, hours = rng.uniform(2, 18, (nodes, PRODUCTS)), np.tile(10 * use.sum(axis=1), (nodes, 1))
        bounds = np.c_[demand, hours - np.inf].ravel(), np.c_[demand, hours].ravel()
        self.compare(self.write("tree", c, matrix, *bounds, np.zeros(c.size), c + np.inf), self.reference)

    def growth(self) -> None:
        paths = [self.system(10, snapshots, 1) for snapshots in (2190, 8760)]
        pairs = np.array([[measure(path, threads=self.options.threads) for path in paths] for _ in range(3)])
        seconds, memory = np.median(pairs[:, 1] / pairs[:, 0], axis=0)
        print(f"four times the snapshots: {seconds:.2f} times an iteration's time, {memory:.2f} times the memory")

    def ranks(self) -> None:
        words = (BUILD / "bin" / "cantle-mpi", "solve", self.system(10, 8760, 1), "--threads=1", "--json")
        one, two = (min(parse(launch(ranks, *words)) for _ in range(self.options.turns)) for ranks in (1, 2))
        print(
            f"one rank: {one.seconds:.2f} s, {one.iterations} iterations; two: {two.seconds:.2f} s, {two.iterations};",
            end=" ",
        )
        print(f"efficiency {one.seconds / two.seconds / 2:.0%}")

    def portfolios(self) -> None:
        for assets, scenarios in PORTFOLIOS:
            path = self.folder / f"portfolio_{assets}x{scenarios}.mps"
            importlib.import_module("portfolio").write(assets, scenarios, 0, path)
            self.compare(path, self.general)

    def write_index(self) -> None:
        with (self.folder / "index.tsv").open("w", newline="") as file:
            table = csv.writer(file, delimiter="\t")
            table.writerow(("name", "file", "status", "objective", "flags"))
            own = [(path, value) for path, value in self.solved.items() if path.parent == self.folder]
            table.writerows((path.stem, path.name, "optimal", value, "") for path, value in own)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}; all by default")
    parser.add_argument(
        "--shared", type=Path, default=ROOT.parent / "shared", help="with data, and the generators in tools"
    )
    parser.add_argument("--baseline", type=Path, help="another build's command")
    parser.add_argument("--keep", type=Path, help="a folder for the generated files")
    parser.add_argument("--threads", type=int, default=min(os.cpu_count() or 1, 2))
    parser.add_argument("--turns", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    if not (options.shared / "tools" / "expansion.py").exists():
        print(f"skipped: no generators in {options.shared}")
        return
    with tempfile.TemporaryDirectory() as directory:
        bench = Bench(options, options.keep or Path(directory))
        bench.folder.mkdir(parents=True, exist_ok=True)
        print(f"{'':<28}{'reference':>9}{'seconds':>9}{'ratio':>7}  iterations")
        for part in options.parts:
            getattr(bench, part)()
        bench.write_index()


if __name__ == "__main__":
    main()
