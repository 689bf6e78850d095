"""The order in which solvers run on a problem, and when a peer is stopped."""

import math
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from .cases import INTERIOR_SETS, Case
from .results import Record, Results, Run
from .roster import Peer
from .runs import CANTLE_SECONDS, TOLERANCE, Runner

# Stopping a peer sooner would save less than its process takes to start.
LEAST_LIMIT = 0.5
# Shorter solves are noisy, and count at the best of several.
SHORT_SECONDS = 1.0
REPEATS = 3
# A peer that is slower than the best by more than this factor would not win by a repeat.
NOISE = 1.3
# A peer's own test may pass a wrong point; it then has a second try at this tolerance, and the first is not charged.
TIGHT_TOLERANCE = 1e-10


def fastest(first: Run, again: Callable[[], Run]) -> Run:
    if not first.right or first.seconds >= SHORT_SECONDS:
        return first
    runs = [first, *(again() for _ in range(REPEATS - 1))]
    return min((run for run in runs if run.right), key=lambda run: run.seconds)


def announce(case: Case, solver: str, run: Run) -> None:
    remark = "" if run.right else f"{run.verdict} {run.status}"
    print(f"{case.key:32} {solver:16} {run.seconds:9.3f} s  {remark}".rstrip(), file=sys.stderr, flush=True)


@dataclass
class Race:
    command: Path
    peers: list[Peer]
    threads: int
    cap: float
    time_limit: float
    results: Results

    def run(self, case: Case) -> None:
        """Take the measurements of the case that the results lack."""
        record = self.results.records.get(case.key)
        if record and not self._waiting(case, record):
            return
        with tempfile.TemporaryDirectory(prefix="cantle-peers-") as folder:
            runner = Runner(self.command, case, Path(folder))
            shape = runner.shape
            if record is None:
                record = self.results.records[case.key] = Record(shape, *self._time_cantle(runner))
                self.results.save()
            for peer in self._waiting(case, record):
                record.peers[peer.name] = self._time_peer(runner, peer, record)
                self.results.save()
                announce(case, peer.name, record.peers[peer.name])

    def _waiting(self, case: Case, record: Record) -> list[Peer]:
        """Return the peers yet to run. Those that won most in this set come first, to stop the others soonest."""
        rivals = (r.rival() for key, r in self.results.records.items() if key.startswith(f"{case.folder}/"))
        wins = Counter(rival[0] for rival in rivals if rival and rival[1].right)
        waiting = [peer for peer in self.peers if peer.takes(record.shape) and peer.name not in record.peers]
        return sorted(waiting, key=lambda peer: -wins[peer.name])

    def _time_cantle(self, runner: Runner) -> tuple[Run, Run]:
        """Results do not depend on the thread count, so the point of the serial run is checked for both."""
        parallel = fastest(runner.cantle(self.threads), lambda: runner.cantle(self.threads))
        serial = fastest(runner.cantle(1, check_point=True), lambda: runner.cantle(1))
        if parallel.right and not serial.right:
            parallel = replace(parallel, verdict=serial.verdict, seconds=CANTLE_SECONDS, status=serial.status)
        announce(runner.case, "cantle", parallel)
        announce(runner.case, "cantle, 1 thread", serial)
        return parallel, serial

    def _time_peer(self, runner: Runner, peer: Peer, record: Record) -> Run:
        best = record.time_to_beat(interior=peer.interior and runner.case.folder in INTERIOR_SETS)
        margin = NOISE if best < SHORT_SECONDS else 1
        cap = self.cap * record.cantle.seconds if self.cap else math.inf
        limit = max(LEAST_LIMIT, min(margin * best, cap, self.time_limit))
        tolerance = TOLERANCE
        run = runner.peer(peer, self.threads, limit, tolerance)
        if run.verdict == "wrong" and run.seconds < best:
            tolerance = TIGHT_TOLERANCE
            run = runner.peer(peer, self.threads, limit, tolerance)
        if run.seconds > NOISE * best:
            return run
        return fastest(run, lambda: runner.peer(peer, self.threads, limit, tolerance))
