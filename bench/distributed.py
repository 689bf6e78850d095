"""Time solves and the dense factorization on MPI ranks of one thread, and measure their memory.

It needs `make mpi`. ScaLAPACK is compared where it links: Debian's libscalapack-openmpi-dev or
libscalapack-mpich-dev with OpenBLAS, or whatever linker arguments SCALAPACK_LIBS holds.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("CANTLE_BUILD", ROOT / "build"))
PROBLEMS = ROOT.parent / "shared" / "data" / "two_stage"
BLOCKS = {"cantle": (1, 64), "pdgetrf": (64, 128, 256), "pdpotrf": (64, 128, 256, 512)}
ERROR_LIMIT = 1e-12  # the matrix is diagonally dominant
OBJECTIVE_TOLERANCE = 1e-7  # two solves that are each within 1e-8
ENVIRONMENT = os.environ | {
    "OPENBLAS_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


class Factorization(NamedTuple):
    seconds: float
    mebibytes: float


def configured(name: str) -> str:
    """Return a path that CMake chose, so that every program here uses one MPI."""
    found = re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)
    if not found or not (BUILD / "bin" / "cantle-mpi").exists():
        sys.exit("there is no cantle-mpi: run make mpi")
    return found[1]


def launch(ranks: int, *words: object) -> str:
    command = [configured("MPIEXEC_EXECUTABLE"), "-n", str(ranks), *map(str, words)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT).stdout


def compare_solves(names: list[str]) -> None:
    print(f"{'problem':<16}{'1 rank, s':>11}{'2 ranks, s':>12}{'iterations':>12}{'efficiency':>12}  goal")
    for name in names:
        path = next(PROBLEMS.glob(f"{name}/*.cor*"), None)
        if path is None:
            print(f"{name:<16}is not in {PROBLEMS}")
            continue
        words = (BUILD / "bin" / "cantle-mpi", "solve", path, "--threads", 1, "--json", "--no-verbose")
        one, two = (json.loads(launch(ranks, *words)) for ranks in (1, 2))
        if not abs(one["objective"] - two["objective"]) <= OBJECTIVE_TOLERANCE * (1 + abs(one["objective"])):
            sys.exit(f"{name}: the objectives {one['objective']} and {two['objective']} differ")
        first, second, counts = one["solve_seconds"], two["solve_seconds"], f"{one['iterations']}/{two['iterations']}"
        print(f"{name:<16}{first:>11.2f}{second:>12.2f}{counts:>12}{first / second / 2:>12.0%}  at least 85%")


def compile_program(program: Path) -> bool:
    """Build factor.c, and return whether it has ScaLAPACK."""
    command = [configured("MPI_C_COMPILER"), "-O2", "-Wall", "-Wextra", f"{ROOT}/bench/distributed/factor.c"]
    command += [f"-I{ROOT}/include", f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lcantle", "-lm", f"-o{program}"]
    if given := os.environ.get("SCALAPACK_LIBS"):
        subprocess.run([*command, "-DWITH_SCALAPACK", *shlex.split(given)], check=True)
        return True
    version = subprocess.run([configured("MPIEXEC_EXECUTABLE"), "--version"], capture_output=True, text=True).stdout
    for library in ("-lscalapack-mpich" if "HYDRA" in version else "-lscalapack-openmpi", "-lscalapack"):
        if subprocess.run([*command, "-DWITH_SCALAPACK", library], capture_output=True).returncode == 0:
            return True
    subprocess.run(command, check=True)
    return False


def factor(program: Path, ranks: int, method: str, order: int, block: int, grid_rows: int) -> Factorization:
    seconds, kibibytes, error = map(float, launch(ranks, program, method, order, block, grid_rows).split())
    if not error <= ERROR_LIMIT:
        sys.exit(f"{method} solved with the error {error}")
    return Factorization(seconds, kibibytes / 1024)


def compare_factorizations(program: Path, order: int, with_scalapack: bool) -> None:
    print(f"\n{f'order {order}, 2 ranks':<22}{'seconds':>8}{'block':>7}{'grid':>6}{'cantle / it':>13}  goal")
    best = {}
    for method, goal in (("cantle", ""), ("pdgetrf", "at most 0.5"), ("pdpotrf", "at most 1")):
        if method != "cantle" and not with_scalapack:
            print(f"{method:<22}not measured: there is no ScaLAPACK")
            continue
        best[method], block, rows = min(
            (factor(program, 2, method, order, block, rows).seconds, block, rows)
            for block in BLOCKS[method]
            for rows in (1, 2)
        )
        ratio = best["cantle"] / best[method]
        print(f"{method:<22}{best[method]:>8.2f}{block:>7}{f'{rows}x{2 // rows}':>6}{ratio:>13.2f}  {goal}")


def compare_memory(program: Path, order: int) -> None:
    one, four = (factor(program, ranks, "cantle", order, 1, 0).mebibytes for ranks in (1, 4))
    print(f"\npeak resident memory at order {order}: {one:.0f} MiB in one process, and at most {four:.0f} MiB")
    print(f"on each of 4 ranks, which is {four / one:.2f} of it (goal: at most 0.4)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="*", default=["uc118_h24_s64", "ssn_s1000"])
    parser.add_argument("--order", type=int, default=8000)
    parser.add_argument("--memory-order", type=int, default=12000)
    arguments = parser.parse_args()
    compare_solves(arguments.problems)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "factor"
        compare_factorizations(program, arguments.order, compile_program(program))
        compare_memory(program, arguments.memory_order)


if __name__ == "__main__":
    main()
