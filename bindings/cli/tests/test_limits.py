"""The command where memory or disk space runs out: it refuses, and never dies or leaves half a file."""

import gzip
import os
import resource
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
COMMAND = os.environ.get("CANTLE_COMMAND", str(ROOT / "build" / "bin" / "cantle"))
DEPOTS = ROOT / "examples" / "depots.cor"
MIB = 1 << 20
# A larger sample and a smaller step search harder.
SCENARIOS = int(os.environ.get("CANTLE_TEST_SCENARIOS", "20000"))
STEP = int(os.environ.get("CANTLE_TEST_STEP", "48")) * MIB
# The Go runtime maps more for more processors, and glibc for more threads.
ENVIRONMENT = {"GOMAXPROCS": "2"} | os.environ


def cantle(*words, limits=()):
    def restrict():
        for kind, value in limits:
            resource.setrlimit(kind, (value, value))

    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=120,
                          preexec_fn=restrict, env=ENVIRONMENT)


class Limits(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def infeasible(self):
        """Return the depots with too little stock, and nothing to fly in."""
        for extension in (".tim", ".sto"):
            (self.folder / f"short{extension}").write_text(DEPOTS.with_suffix(extension).read_text())
        lines = DEPOTS.read_text().splitlines(keepends=True)
        path = self.folder / "short.cor"
        path.write_text("".join(line for line in lines if "FLY_" not in line))
        return path

    def jobs(self):
        """Yield each job's words, and what it prints if it has enough memory."""
        sample, flat = ("--scenarios", SCENARIOS), self.folder / "flat.mps"
        yield ("convert", DEPOTS, flat, *sample), ""
        brief = ("--max-iterations", 1, "--solution", self.folder / "out.json")
        yield ("solve", flat, *brief), "iteration_limit"
        for method in ("schur", "ipm", "newton"):
            yield ("solve", DEPOTS, *sample, "--method", method, *brief), "iteration_limit"
        yield ("solve", self.infeasible(), *sample), "infeasible"

    def sweep(self, runs, limit, words, success):
        """Require refusals that name the limit, up to the first run that has enough, and count them."""
        for refusals, done in enumerate(runs):
            if done.returncode != 2 or "out of memory: " not in done.stderr:
                self.assertEqual(done.returncode, 1 if success else 0, (words, refusals, done.stderr[:3000]))
                self.assertIn(success, done.stdout, words)
                self.assertEqual(list(self.folder.glob(".*")), [])
                return refusals
            self.assertIn(f"{limit} leaves", done.stderr)
            self.assertNotIn("goroutine", done.stderr)
        return self.fail(f"{words} never had enough memory")

    def test_memory_limit(self):
        for words, success in self.jobs():
            runs = (cantle(*words, "--memory-limit", 4**k) for k in range(8))
            self.assertGreater(self.sweep(runs, "memory_limit", words, success), 0)

    @unittest.skipUnless(sys.platform == "linux", "the limits of the system are read on Linux only")
    def test_ulimit(self):
        for kind, name in ((resource.RLIMIT_AS, "ulimit -v"), (resource.RLIMIT_DATA, "ulimit -d")):
            sizes = range(least_to_start(kind), 1 << 35, STEP)
            refusals = 0
            for words, success in self.jobs():
                runs = (cantle(*words, limits=[(kind, size)]) for size in sizes)
                refusals += self.sweep(runs, name, words, success)
            self.assertGreater(refusals, 0)

    def test_hopeless_requests_are_refused_before_any_work(self):
        done = cantle("solve", DEPOTS, "--scenarios", 2**31 - 1, "--memory-limit", 10000)
        self.assertEqual(done.returncode, 2)
        self.assertRegex(done.stderr, r"out of memory: \d{6}\.\d MiB more are needed")

    def test_a_long_line_is_refused(self):
        path = self.folder / "long.mps.gz"
        path.write_bytes(gzip.compress(b"NAME\n" + b"x" * (2 * MIB)))
        done = cantle("solve", path)
        self.assertEqual(done.returncode, 2)
        self.assertIn("long.mps.gz:2: the line is longer than the limit of 1048576 bytes", done.stderr)

    def test_a_full_disk_keeps_the_old_file(self):
        for name in ("out.mps", "out.mps.gz", "out.json", "out.csv"):
            path = self.folder / name
            path.write_text("old")
            words = ("convert", DEPOTS, path) if "mps" in name else ("solve", DEPOTS, "--solution", path)
            done = cantle(*words, limits=[(resource.RLIMIT_FSIZE, 1000)])
            self.assertEqual(done.returncode, 2)
            self.assertIn(f"{path}: file too large", done.stderr)
            self.assertEqual((path.read_text(), list(self.folder.glob(".*"))), ("old", []))

    def test_a_missing_folder_is_named(self):
        path = self.folder / "absent" / "out.csv"
        for words in (("convert", DEPOTS, path), ("solve", DEPOTS, "--solution", path)):
            done = cantle(*words)
            self.assertEqual(done.returncode, 2)
            self.assertIn(str(path.parent), done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])


def least_to_start(kind):
    """Return a limit from which the Go runtime starts, as it does before the library can refuse anything."""
    def starts(size):
        return cantle("solve", DEPOTS, limits=[(kind, size)]).returncode in (0, 2)

    # glibc maps a heap for a thread where it finds room, so failures come in bands as narrow as a stack.
    step, (size, margin) = 4 * MIB, (2048 * MIB, 144 * MIB) if kind == resource.RLIMIT_AS else (256 * MIB, 32 * MIB)
    while not starts(size):
        size *= 2
    while size > step and starts(size - step):
        size -= step
    return size + margin


if __name__ == "__main__":
    unittest.main()
