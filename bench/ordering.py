"""Compare nested dissection with METIS, and minimum degree with SuiteSparse's AMD.

The patterns are grids, and AAᵀ of the linear programs that cost most to factor after minimum
degree. Columns of more than 10√m entries are left out of A, as a solver would keep them out of
the normal equations. Fill is the number of entries in L. AMD is shown if cvxopt is installed.
"""

import argparse
import gzip
import heapq
import importlib.util
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
import pymetis
from numpy.typing import ArrayLike
from scipy import sparse

ROOT = Path(__file__).resolve().parent.parent
FILL_LIMIT = 1.15  # of nested dissection, relative to METIS
DENSE_FACTOR = 10
GRIDS = [(100, 100), (500, 500), (30, 30, 30), (46, 46, 46)]


@dataclass(frozen=True)
class Ordering:
    entries: int
    flops: float
    seconds: float


@dataclass(frozen=True)
class Pattern:
    name: str
    lower: sparse.csc_array  # strictly lower
    program: Path

    def run(self, method: str, threads: int = 1, given: ArrayLike = ()) -> Ordering:
        lower = self.lower
        words = np.concatenate([[lower.shape[0]], lower.indptr, lower.indices, given])
        output = subprocess.check_output(
            [str(self.program), "-method", method, "-threads", str(threads)],
            input=words.astype("<i4").tobytes(),
        )
        return Ordering(**json.loads(output))

    def measure(self, peer: Callable[[], ArrayLike]) -> Ordering:
        start = time.perf_counter()
        permutation = peer()
        seconds = time.perf_counter() - start
        given = self.run("given", given=np.ravel(permutation))
        return Ordering(given.entries, given.flops, seconds)

    def metis(self) -> Ordering:
        graph = (self.lower + self.lower.T).tocsr()
        adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
        return self.measure(lambda: pymetis.nested_dissection(adjacency)[0])

    def amd(self) -> Ordering:
        from cvxopt import amd, matrix, spmatrix

        entries = self.lower.tocoo()
        rows, columns = (matrix(x.astype(int)) for x in entries.coords)
        lower = spmatrix(1.0, rows, columns, entries.shape)
        return self.measure(lambda: amd.order(lower))


def strictly_lower(matrix: sparse.sparray) -> sparse.csc_array:
    return sparse.csc_array(sparse.tril(matrix, -1)).sorted_indices()


def grid(sides: tuple[int, ...]) -> sparse.csc_array:
    matrix = sparse.csc_array((1, 1))
    for side in sides:
        matrix = sparse.kronsum(matrix, sparse.eye_array(side, k=-1))
    return strictly_lower(matrix)


def normal_equations(path: Path) -> sparse.csc_array:
    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as directory:
        plain = Path(directory, "problem.mps")
        plain.write_bytes(gzip.decompress(path.read_bytes()))
        if highs.readModel(str(plain)) == highspy.HighsStatus.kError:
            sys.exit(f"cannot read {path}")
    lp = highs.getLp()
    rows, starts = lp.a_matrix_.index_, lp.a_matrix_.start_
    a = sparse.csc_array((np.ones(len(rows)), rows, starts), (lp.num_row_, lp.num_col_))
    a = a[:, np.diff(a.indptr) <= DENSE_FACTOR * math.sqrt(lp.num_row_)]
    return strictly_lower(a @ a.T)


def patterns(program: Path, data: Path, count: int) -> Iterator[Pattern]:
    for sides in GRIDS:
        yield Pattern("grid " + "x".join(map(str, sides)), grid(sides), program)
    paths = sorted(data.glob("*.mps.gz"))
    if not paths:
        print(f"skipping the linear programs: no *.mps.gz in {data}")
    problems = (Pattern(path.name.removesuffix(".mps.gz"), normal_equations(path), program) for path in paths)
    yield from heapq.nlargest(count, problems, key=lambda p: p.run("degree").flops)


def compare(ours: Ordering, peer: Ordering) -> str:
    return f"{ours.entries / peer.entries:7.2f}{ours.flops / peer.flops:7.2f}{ours.seconds:8.3f}{peer.seconds:8.3f}"


def report(pattern: Pattern, with_amd: bool) -> bool:
    """Print a line of the table, and return whether the fill is within its limit."""
    ours, threaded = pattern.run("dissection"), pattern.run("dissection", threads=2)
    if (ours.entries, ours.flops) != (threaded.entries, threaded.flops):
        sys.exit(f"{pattern.name}: the ordering depends on the thread count")
    metis = pattern.metis()
    line = f"{pattern.name:20}{pattern.lower.shape[0]:8}{ours.entries:11} |"
    line += f"{compare(ours, metis)}{threaded.seconds:10.3f}"
    if with_amd:
        line += " |" + compare(pattern.run("degree"), pattern.amd())
    print(line, flush=True)
    return ours.entries <= FILL_LIMIT * metis.entries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data/large")
    parser.add_argument("--problems", type=int, default=3, help="how many to show")
    options = parser.parse_args()
    with_amd = importlib.util.find_spec("cvxopt") is not None
    titles = f"{'':39} | {'nested dissection / METIS':39}"
    columns = f"{'pattern':20}{'order':>8}{'fill':>11} |"
    columns += "   fill  flops  ours s  peer s 2 threads"
    if with_amd:
        titles += " | minimum degree / AMD"
        columns += " |   fill  flops  ours s  peer s"
    print(titles, columns, sep="\n")
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory, "ordering")
        subprocess.check_call(["go", "build", "-o", str(program), "./bench/ordering"], cwd=ROOT)
        chosen = patterns(program, options.data, options.problems)
        missed = [p.name for p in chosen if not report(p, with_amd)]
    if missed:
        sys.exit(f"fill above {FILL_LIMIT} times METIS's: {', '.join(missed)}")


if __name__ == "__main__":
    main()
