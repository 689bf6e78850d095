"""cantle-mpi on real MPI processes. Arguments: mpiexec, cantle-mpi, its faulty build, cantle."""

import json
import platform
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

MPIEXEC, COMMAND, FAULTY, SERIAL = sys.argv[1:5]
DEPOTS = str(Path(__file__).resolve().parents[3] / "examples" / "depots.cor")
SOLVE = ["solve", DEPOTS, "--scenarios", "5", "--json"]


def run(*words):
    return subprocess.run([*map(str, words)], capture_output=True, text=True, timeout=120)


def apart(first, second):
    """Runs two ranks, each with its own arguments."""
    return run(MPIEXEC, "-n", 1, COMMAND, *first, ":", "-n", 1, COMMAND, *second)


def with_kernels(kernels, *words):
    """Runs two ranks, each with its own CANTLE_KERNEL. An empty one leaves the choice to the library."""
    first, second = (["-n", 1, "env", f"CANTLE_KERNEL={kernel}", COMMAND, *words] for kernel in kernels)
    return run(MPIEXEC, *first, ":", *second)


class Ranks(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def solve(self, *words):
        path = self.folder / "solution.json"
        done = run(*words, "--solution", path)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(done.stderr.count("optimal after"), 1)
        return json.loads(done.stdout), json.loads(path.read_text())

    def assert_agrees(self, ranks, *words):
        want, want_file = self.solve(SERIAL, *words)
        got, got_file = self.solve(MPIEXEC, "-n", ranks, COMMAND, *words)
        self.assertEqual(got["ranks"], ranks)
        self.assertAlmostEqual(got["objective"] / want["objective"], 1, delta=2e-8)
        for key in ("status", "columns", "rows", "scenarios"):
            self.assertEqual(got[key], want[key])
        for key in ("column_names", "row_names"):
            self.assertEqual(got_file[key], want_file[key])
        self.assertEqual([len(got_file[key]) for key in "xyz"], [len(want_file[key]) for key in "xyz"])
        self.assertLess(max(abs(a - b) for a, b in zip(got_file["x"], want_file["x"], strict=True)), 1e-3)

    def test_studies_agree_with_one_process(self):
        plan = self.folder / "plan.json"
        confidence = ("confidence", DEPOTS, "--scenarios", 9, "--replications", 2, "--evaluation-scenarios", 50)
        evaluate = ("evaluate", DEPOTS, "--first-stage", plan)
        for key, words in (("lower", (*confidence, "--solution", plan)), ("mean", evaluate)):
            want, got = run(SERIAL, *words, "--json"), run(MPIEXEC, "-n", 2, COMMAND, *words, "--json")
            self.assertEqual(got.returncode, 0, got.stderr)
            self.assertAlmostEqual(json.loads(got.stdout)[key], json.loads(want.stdout)[key], delta=1e-4)

    def test_agrees_with_one_process(self):
        for ranks, layout in ((1, "auto"), (2, "replicated"), (3, "distributed"), (7, "auto")):
            with self.subTest(ranks=ranks):
                self.assert_agrees(ranks, *SOLVE, "--schur-layout", layout)

    def test_flat_file(self):
        flat = self.folder / "flat.mps"
        self.assertEqual(run(MPIEXEC, "-n", 2, COMMAND, "convert", DEPOTS, flat, "--scenarios", 5).returncode, 0)
        self.assert_agrees(2, "solve", flat, "--json")

    def test_scatter(self):
        self.assert_agrees(3, *SOLVE, "--scatter")

    def test_one_rank_refuses(self):
        for message, first, second in (
            ("missing.mps", SOLVE, ["solve", "missing.mps", "--scenarios", "5"]),
            ("--bogus", SOLVE, [*SOLVE, "--bogus"]),
            ("cannot write", [*SOLVE, "--solution", "/no/such/folder/x.csv"], SOLVE),
            ("the option tolerance", SOLVE, [*SOLVE, "--tolerance", "1e-5"]),
            ("the option seed", SOLVE, [*SOLVE, "--seed", "2"]),
        ):
            with self.subTest(message):
                done = apart(first, second)
                self.assertEqual((done.returncode, done.stdout, done.stderr.count("cantle: ")), (2, "", 1), done.stderr)
                self.assertIn(message, done.stderr)

    def test_explain_is_refused_on_several_ranks(self):
        done = run(MPIEXEC, "-n", 2, COMMAND, "explain", DEPOTS)
        self.assertEqual((done.returncode, done.stdout, done.stderr.count("works in one process")), (2, "", 1))
        self.assertEqual(run(MPIEXEC, "-n", 1, COMMAND, "explain", DEPOTS).returncode, 0)

    def test_ranks_agree_on_a_kernel(self):
        files, path = set(), self.folder / "solution.json"
        for kernels in (("portable", "portable"), ("", "portable"), ("portable", "")):
            done = with_kernels(kernels, *SOLVE, "--solution", path)
            self.assertEqual((done.returncode, json.loads(done.stdout)["kernel"]), (0, "portable"), done.stderr)
            files.add(path.read_text())
        self.assertEqual(len(files), 1)

    def test_one_rank_names_a_kernel_that_it_lacks(self):
        lacking = "avx2" if platform.machine() in ("aarch64", "arm64") else "neon"
        done = with_kernels(("", lacking), *SOLVE)
        self.assertEqual((done.returncode, done.stdout), (2, ""), done.stderr)
        self.assertIn(f'rank 1: CANTLE_KERNEL="{lacking}" is not a kernel that this machine can run', done.stderr)

    def test_time_limit_on_one_rank(self):
        done = apart(SOLVE, [*SOLVE, "--time-limit", "0"])
        self.assertEqual((done.returncode, json.loads(done.stdout)["status"]), (1, "time_limit"))

    def test_failing_callback_aborts_the_job(self):
        done = run(MPIEXEC, "-n", 2, FAULTY, *SOLVE)
        self.assertNotIn(done.returncode, (0, 1, 2))
        self.assertRegex(done.stderr, "rank 1: .*allreduce")
        self.assertNotIn("after the failure", done.stderr)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
