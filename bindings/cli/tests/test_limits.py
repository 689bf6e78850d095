"""The command where memory or disk space runs out: it refuses, and never dies or leaves half a file."""

import functools
import gzip
import json
import os
import platform
import resource
import subprocess
import sys
import tempfile
import threading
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
# Other hosts than the command leave each thread its own glibc heap, which is the harder case.
AS_ANY_HOST = {"MALLOC_ARENA_MAX": "16"} | ENVIRONMENT
linux_only = unittest.skipUnless(sys.platform == "linux", "the limits of the system are read on Linux only")


def cantle(*words, limits=(), environment=AS_ANY_HOST):
    def restrict():
        for kind, value in limits:
            resource.setrlimit(kind, (value, value))

    for _ in range(3):
        done = subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=120,
                              preexec_fn=restrict, env=environment)
        if not died_while_loading(done):
            break
    return done


def died_while_loading(done):
    """Once in some hundred starts, the Go runtime needs a second piece of heap before any call has reached it."""
    return "fatal error: out of memory" in done.stderr and "_cgoexp_" not in done.stderr


class Limits(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def variant(self, name, core):
        for extension in (".tim", ".sto"):
            (self.folder / f"{name}{extension}").write_text(DEPOTS.with_suffix(extension).read_text())
        path = self.folder / f"{name}.cor"
        path.write_text(core)
        return path

    def infeasible(self):
        """Return the depots with too little stock, and nothing to fly in."""
        lines = DEPOTS.read_text().splitlines(keepends=True)
        return self.variant("short", "".join(line for line in lines if "FLY_" not in line))

    def unbounded(self):
        """Return the depots with a flight that pays."""
        return self.variant("endless", DEPOTS.read_text().replace(" 15.0", "-15.0"))

    def jobs(self):
        """Yield each job's words, and what it prints if it has enough memory."""
        sample, flat = ("--scenarios", SCENARIOS), self.folder / "flat.mps"
        yield ("convert", DEPOTS, flat, *sample), ""
        brief = ("--max-iterations", 1, "--solution", self.folder / "out.json")
        yield ("solve", flat, *brief), "iteration_limit"
        for method in ("schur", "ipm", "newton"):
            yield ("solve", DEPOTS, *sample, "--method", method, *brief), "iteration_limit"
        yield ("solve", self.infeasible(), *sample), "infeasible"
        yield ("solve", self.unbounded(), *sample), "unbounded"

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

    @linux_only
    def test_ulimit(self):
        for kind, name in ((resource.RLIMIT_AS, "ulimit -v"), (resource.RLIMIT_DATA, "ulimit -d")):
            sizes = range(least_to_start(kind), 1 << 35, STEP)
            refusals = 0
            for words, success in self.jobs():
                runs = (cantle(*words, limits=[(kind, size)]) for size in sizes)
                refusals += self.sweep(runs, name, words, success)
            self.assertGreater(refusals, 0)

    @linux_only
    def test_no_work_starts_without_room_for_the_go_heap(self):
        """Just above the least limit, a reader's first megabyte could take a piece of heap that was not there."""
        least = least_to_start(resource.RLIMIT_AS)
        sizes = range(least, least + 72 * MIB, MIB)  # one thread's share, after which the pattern repeats
        runs = [cantle("solve", DEPOTS, limits=[(resource.RLIMIT_AS, size)]) for size in sizes]
        self.assertEqual(runs[0].returncode, 2)
        for done in runs:
            self.assertTrue(done.returncode == 0 or "ulimit -v leaves" in done.stderr, done.stderr[:3000])

    @unittest.skipUnless(platform.libc_ver()[0] == "glibc", "only glibc reserves a heap for each thread")
    def test_the_command_solves_where_another_host_is_refused(self):
        limits = [(resource.RLIMIT_AS, least_to_start(resource.RLIMIT_AS) + 64 * MIB)]
        self.assertEqual(cantle("solve", DEPOTS, limits=limits, environment=ENVIRONMENT).returncode, 0)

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

    def test_a_result_is_written_whole_or_not_at_all(self):
        """The write fails at its first byte, in the middle, and at its last."""
        out = self.folder / "out"
        out.mkdir()
        path = out / "result.json"
        problems = {"optimal": DEPOTS, "infeasible": self.infeasible(), "unbounded": self.unbounded()}
        for status, problem in problems.items():
            words = ("solve", problem, "--scenarios", 3000, "--solution", path)
            cantle(*words)
            whole = path.read_text()
            self.assertEqual(json.loads(whole)["status"], status)
            for size in (0, len(whole) // 2, len(whole) - 1):
                for before in ({}, {path: "old"}):
                    path.unlink(missing_ok=True)
                    if before:
                        path.write_text("old")
                    done = cantle(*words, limits=[(resource.RLIMIT_FSIZE, size)])
                    self.assertEqual(done.returncode, 2, done.stderr)
                    self.assertIn(f"{path}: file too large", done.stderr)
                    self.assertEqual({file: file.read_text() for file in out.iterdir()}, before)

    def test_a_pipe_that_closes_is_an_error(self):
        path = self.folder / "pipe.csv"
        os.mkfifo(path)
        threading.Thread(target=lambda: path.open().close(), daemon=True).start()
        done = cantle("solve", DEPOTS, "--scenarios", 3000, "--solution", path)
        self.assertEqual(done.returncode, 2, done.stderr)
        self.assertIn(f"{path}: broken pipe", done.stderr)
        self.assertTrue(path.is_fifo())

    def test_a_missing_folder_is_named(self):
        path = self.folder / "absent" / "out.csv"
        for words in (("convert", DEPOTS, path), ("solve", DEPOTS, "--solution", path)):
            done = cantle(*words)
            self.assertEqual(done.returncode, 2)
            self.assertIn(str(path.parent), done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])


@functools.cache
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
