"""Paths, subprocesses and seeded problems for the tests."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy import optimize

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("CANTLE_BUILD", ROOT / "build"))
LIBRARY = BUILD / "lib" / ("libcantle.dylib" if sys.platform == "darwin" else "libcantle.so")
DEPOTS = ROOT / "examples" / "depots.cor"
PATIENCE = 600  # seconds after which a program counts as hung


def run(*command, **arguments):
    """Run a program that must succeed, and return its standard output."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(list(map(str, command)), text=True, start_new_session=True, **pipes, **arguments) as child:
        try:
            output, errors = child.communicate(timeout=PATIENCE)
        except BaseException:
            os.killpg(child.pid, signal.SIGTERM)
            raise
    assert child.returncode == 0, f"{command} ended with {child.returncode}:\n{output}\n{errors}"
    return output


def python(*arguments, ranks=None, **named):
    if ranks is None:
        return run(sys.executable, *arguments, **named)
    return run("mpiexec", "-n", ranks, sys.executable, "-m", "mpi4py", *arguments, **named)


FIRST_STAGE = {"c": [1.0, 1.5, 0.8], "A": [[1, 1, 1]], "row_upper": 6, "upper": 4}


def scenario(number, count):
    """Cover demands from the first stage's stock, or dearly. The size depends on the number."""
    random, rows = np.random.default_rng(number), 2 + number % 2
    return {
        "probability": 1 / count,
        "c": random.uniform(2, 5, rows + 1),
        "W": np.column_stack([np.eye(rows), random.uniform(0.2, 0.6, rows)]),
        "T": random.uniform(0.1, 1, (rows, 3)),
        "row_lower": random.uniform(1, 4, rows),
    }


def random_tree(seed, count):
    """Return nodes of uneven size and depth, in no order but parents first, whose rows reach back unevenly far."""
    random, nodes, paths = np.random.default_rng(seed), [], []
    for number in range(count):
        parent = int(random.integers(number)) if number else None
        above = paths[parent] if number else []
        paths.append([*above, number])
        columns, rows = random.integers(1, 4), random.integers(1, 3)
        reached = sum(len(nodes[k]["c"]) for k in above[random.integers(len(above) + 1) :])
        nodes.append({
            "parent": parent,
            "probability": random.uniform(0.3, 0.9) if number else 1,
            "c": random.uniform(1, 5, columns),
            "W": random.uniform(0.5, 1, (rows, columns)),
            "T": random.uniform(-0.3, 0.6, (rows, reached)) if reached else None,
            "row_lower": random.uniform(1, 4, rows),
        })  # fmt: skip
    return nodes


def by_highs(problem):
    """Return the optimal value of an LP by SciPy's HiGHS."""
    sign = -1 if problem.maximize else 1
    rows = optimize.LinearConstraint(problem.A, problem.row_lower, problem.row_upper)
    found = optimize.milp(sign * problem.c, constraints=rows, bounds=optimize.Bounds(problem.lower, problem.upper))
    assert found.success
    return sign * found.fun + problem.offset


def saddle_blocks(n, m):
    random = np.random.default_rng(n)
    root, A = random.standard_normal((n, n)), random.standard_normal((m, n))
    Q, S = root @ root.T + n * np.eye(n), np.diag(random.uniform(0, 1, m))
    return Q, A, S, np.block([[Q, A.T], [A, -S]])
