"""Time BᵀK⁻¹B beside the Schur complements of PARDISO (pip install mkl) and MUMPS (libmumps-seq-dev).

The problems are one scenario of uc2000_h6_s16, with the diagonals of an interior-point iteration,
and that of Petra et al. (2014, table 2): the seven-point Laplacian on a cube, with 3% as many unit
columns in B. The time is the fastest of a few numerical factorizations with the Schur complement;
the analysis, which a solve needs once, is shown beside it. Each peer runs in several settings and
the fastest counts. MUMPS gets MKL as its BLAS, and MKL its fastest kernels on any vendor's processor.
Each answer is checked against SciPy's solves with random vectors.
"""

import argparse
import gzip
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse import linalg

ROOT = Path(__file__).resolve().parent.parent
HELPERS = ROOT / "bench" / "schur"
SCENARIO = "uc2000_h6_s16"
BORDER_SHARE = 0.03
REGULARIZATION = 1e-6  # of the equality rows
ERROR_LIMIT = 1e-7  # without pivoting, about the rounding unit over REGULARIZATION, with room for growth
PROBES = 2

# PARDISO's iparm(2) and iparm(24), and MUMPS's ICNTL(7).
PARDISO_ORDERINGS = {"METIS": 2, "minimum degree": 0}
PARDISO_SCHEMES = {"classic": 0, "two-level": 1}
MUMPS_ORDERINGS = {"AMD": 0, "SCOTCH": 3, "PORD": 4}


class Problem(NamedTuple):
    name: str
    k: sparse.csc_array  # the lower triangle
    b: sparse.csc_array
    definite: bool


class Result(NamedTuple):
    analysis: float
    seconds: float
    error: float
    setting: str


def laplacian(side: int) -> Problem:
    line = sparse.diags_array([2.0, -1.0], offsets=[0, -1], shape=(side, side))
    k = sparse.csc_array(sparse.kronsum(sparse.kronsum(line, line), line))
    m = int(np.ceil(BORDER_SHARE * side**3))
    rows = np.random.default_rng(1).choice(side**3, m, replace=False)
    return Problem(f"Laplacian {side}³", k, sparse.csc_array((np.ones(m), rows, np.arange(m + 1)), (side**3, m)), True)


def scenario(folder: Path, scratch: Path) -> Problem:
    """Return K = [Dx Wᵀ; W −Dy] and B = [0; T], without T's empty columns."""
    (scratch / "core.mps").write_bytes(gzip.decompress((folder / f"{SCENARIO}.cor.gz").read_bytes()))
    reader = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    reader.setOptionValue("output_flag", False)
    reader.readModel(str(scratch / "core.mps"))
    lp = reader.getLp()
    column, row, _ = gzip.decompress((folder / f"{SCENARIO}.tim.gz").read_bytes()).decode().splitlines()[3].split()
    left, top = lp.col_names_.index(column), lp.row_names_.index(row)
    a = sparse.csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_))
    t, w = a[top:, :left], a[top:, left:]
    t = t[:, np.diff(t.indptr) > 0]
    dx, dy = (10 ** np.random.default_rng(n).uniform(-2, 2, n) for n in reversed(w.shape))
    dy[np.equal(lp.row_lower_, lp.row_upper_)[top:]] = REGULARIZATION
    k = sparse.block_array([[sparse.diags_array(dx), None], [w, sparse.diags_array(-dy)]], format="csc")
    b = sparse.vstack([sparse.csc_array((w.shape[1], t.shape[1])), t], format="csc")
    return Problem("uc2000 scenario", k, b, False)


def save(problem: Problem, scratch: Path) -> None:
    """Write the problem, and random vectors with their products with BᵀK⁻¹B."""
    for name, matrix in (("k", problem.k), ("b", problem.b)):
        matrix.sort_indices()
        sparse.save_npz(scratch / f"{name}.npz", matrix, compressed=False)
    k = sparse.csc_array(problem.k + sparse.tril(problem.k, -1).T)
    probes = np.random.default_rng(2).standard_normal((problem.b.shape[1], PROBES))
    sides = problem.b @ probes
    if problem.definite:
        solved = np.column_stack([linalg.cg(k, side, rtol=1e-13)[0] for side in sides.T])
    else:
        factors = linalg.splu(k, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        solved = factors.solve(sides)
        for _ in range(2):
            solved += factors.solve(sides - k @ solved)
    np.save(scratch / "probes.npy", [probes, problem.b.T @ solved])


def compiles(name: str, scratch: Path, *libraries: str) -> bool:
    command = [
        os.environ.get("CC", "cc"),
        "-shared",
        "-fPIC",
        HELPERS / f"{name}.c",
        "-o",
        scratch / f"{name}.so",
        *libraries,
    ]
    try:
        return subprocess.run(list(map(str, command)), capture_output=True, check=False).returncode == 0
    except FileNotFoundError:
        return False


def installed_peers(scratch: Path) -> list[str]:
    """Compile the peers' helpers, and tell the contenders where MKL is."""
    peers = []
    mkl = sorted(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))
    if mkl and compiles("vendor", scratch):
        os.environ["MKL_LIBRARY"] = str(mkl[0])
        peers.append("PARDISO")
    else:
        print("PARDISO is skipped, and MUMPS has the system's BLAS: they need a C compiler and `pip install mkl`")
    if compiles("mumps", scratch, "-ldmumps_seq"):
        peers.append("MUMPS")
    else:
        print("MUMPS is skipped: it needs a C compiler and `apt install libmumps-seq-dev`")
    return peers


def settings(solver: str, problem: Problem) -> dict[str, list[int]]:
    if solver == "MUMPS":
        return {name: [1, ordering] for name, ordering in MUMPS_ORDERINGS.items()}
    if solver == "Cantle":
        return {"": []}
    return {
        f"{kind}, {ordering}, {scheme}": [matrix_type, PARDISO_ORDERINGS[ordering], PARDISO_SCHEMES[scheme]]
        for kind, matrix_type in [("LDLᵀ", -2), ("Cholesky", 2)][: 1 + problem.definite]
        for ordering in PARDISO_ORDERINGS
        for scheme in PARDISO_SCHEMES
    }


def fastest(solver: str, problem: Problem, scratch: Path, options: argparse.Namespace) -> Result | None:
    """Return the solver's fastest run among those with the right answer."""
    results = []
    for name, setting in settings(solver, problem).items():
        command = [
            sys.executable,
            HELPERS / "contender.py",
            scratch,
            solver,
            options.threads,
            options.repeats,
            *setting,
        ]
        run = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
        if run.returncode != 0:
            print(f"  {solver} ({name}) failed:", *run.stderr.splitlines()[-1:] or [f"status {run.returncode}"])
            continue
        analysis, seconds, error = json.loads(run.stdout.splitlines()[-1])
        if error <= ERROR_LIMIT:
            results.append(Result(analysis, seconds, error, name))
        else:
            print(f"  {solver} ({name}) has an error of {error:.1e}, in {seconds:.3f} s")
    return min(results, key=lambda result: result.seconds, default=None)


def race(problem: Problem, peers: list[str], scratch: Path, options: argparse.Namespace) -> bool:
    """Print a table, and report whether Cantle's answer was right."""
    save(problem, scratch)
    print(f"\n{problem.name}: order {problem.b.shape[0]:,}, border {problem.b.shape[1]:,}, {options.threads} threads")
    print(f"  {'':8} {'analysis (s)':>12} {'BᵀK⁻¹B (s)':>11} {'over Cantle':>12} {'error':>8}  best setting")
    own = fastest("Cantle", problem, scratch, options)
    if own is None:
        return False
    for solver in ["Cantle", *peers]:
        if r := own if solver == "Cantle" else fastest(solver, problem, scratch, options):
            ratio = r.seconds / own.seconds
            print(
                f"  {solver:8} {r.analysis:12.3f} {r.seconds:11.4f} {ratio:12.2f} {r.error:8.1e}  {r.setting}",
                flush=True,
            )
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sides", type=int, nargs="*", default=[30, 46], help="grid points along the cube's edge")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="factorizations in each setting")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    options = parser.parse_args()
    build = Path(os.environ.get("CANTLE_BUILD", ROOT / "build"))
    os.environ["CANTLE_LIBRARY"] = str(build / "lib" / f"libcantle.{'dylib' if sys.platform == 'darwin' else 'so'}")
    os.environ.update({f"{name}_NUM_THREADS": str(options.threads) for name in ("MKL", "OMP", "OPENBLAS")})
    with tempfile.TemporaryDirectory() as name:
        scratch, folder = Path(name), options.data / "two_stage" / SCENARIO
        peers, problems = installed_peers(scratch), [laplacian(side) for side in options.sides]
        if folder.is_dir():
            problems.insert(0, scenario(folder, scratch))
        else:
            print(f"the scenario is skipped: {folder} is absent")
        right = [race(problem, peers, scratch, options) for problem in problems]
    return 0 if all(right) else 1


if __name__ == "__main__":
    sys.exit(main())
