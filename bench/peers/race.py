"""The order in which solvers run on a problem, and when a peer is stopped."""

import math
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .cases import INTERIOR_SETS, Case
from .report import SLOW_SECONDS
from .results import Record, Results, Run
from .roster import FAVOURITES, Peer
from .runs import TOLERANCE, Runner

# A peer is not stopped within the time of a stray delay.
LEAST_LIMIT = 0.02
# The cap leaves a peer this long, which tells whether a problem counts as slow.
LEAST_CAP = 1.1 * max(SLOW_SECONDS)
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


def time_to_beat(case: Case, peer: Peer, record: Record) -> float:
    return record.time_to_beat(interior=peer.interior and case.folder in INTERIOR_SETS)


def announce(case: Case, solver: str, run: Run) -> None:
    remark = "" if run.right else f"{run.verdict} {run.status}"
    print(f"{case.key:32} {solver:16} {run.seconds:9.3f} s  {remark}".rstrip(), file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Limits:
    """How long a peer may run while none has finished. cap and floor are multiples of Cantle's time."""

    cap: float  # 0 for none
    seconds: float
    floor: float = 0  # overrides the other two

    def of(self, cantle: Run) -> float:
        if not cantle.right:
            return self.seconds
        cap = max(self.cap * cantle.seconds, LEAST_CAP) if self.cap else math.inf
        return max(min(cap, self.seconds), self.floor * cantle.seconds)


@dataclass
class Race:
    command: Path
    peers: list[Peer]
    threads: int
    limits: Limits
    results: Results

    @contextmanager
    def runner(self, case: Case) -> Iterator[Runner]:
        with tempfile.TemporaryDirectory(prefix="cantle-peers-") as folder:
            yield Runner(self.command, case, Path(folder), self.results.path.parent / "models")

    def run(self, case: Case) -> None:
        """Take the measurements of the case that the results lack."""
        record = self.results.records.get(case.key)
        if record and not self._waiting(case, record):
            return
        with self.runner(case) as runner:
            shape = runner.shape
            if record is None:
                record = self.results.records[case.key] = Record(shape, *self._time_cantle(runner))
                self.results.save()
            while waiting := self._waiting(case, record):
                peer = waiting[0]
                record.peers[peer.name] = self._time_peer(runner, peer, record)
                self.results.save()
                announce(case, peer.name, record.peers[peer.name])

    def seconds_left(self, case: Case) -> float:
        """Return what the waiting peers take if none finishes, for a case on which Cantle has been timed."""
        record = self.results.records[case.key]
        return sum(self._limit(case, peer, record) for peer in self._waiting(case, record))

    def _waiting(self, case: Case, record: Record) -> list[Peer]:
        """Return the peers yet to run, and those that were stopped sooner than they now would be.

        The latest winner in this set comes first, as neighbours are alike, and then those that have won most.
        """
        rivals = (r.rival() for key, r in self.results.records.items() if key.startswith(f"{case.folder}/"))
        winners = [rival[0] for rival in rivals if rival and rival[1].right]
        order = [*winners[-1:], *(name for name, _ in Counter(winners).most_common()), *FAVOURITES.get(case.folder, [])]

        def waits(peer: Peer) -> bool:
            run = record.peers.get(peer.name)
            return not run or run.verdict == "stopped" and run.seconds < self._limit(case, peer, record, margin=1)

        waiting = [peer for peer in self.peers if peer.takes(record.shape) and waits(peer)]
        return sorted(waiting, key=lambda peer: [*order, peer.name].index(peer.name))

    def _limit(self, case: Case, peer: Peer, record: Record, margin: float = NOISE) -> float:
        best = time_to_beat(case, peer, record)
        return max(LEAST_LIMIT, min(margin * best if best < SHORT_SECONDS else best, self.limits.of(record.cantle)))

    def _time_cantle(self, runner: Runner) -> tuple[Run, Run, float]:
        """Return the runs on all cores and on one, which count as a peer's do, and the gain from threads.

        That is the median over pairs of adjacent runs, since a shared machine's speed drifts.
        Results do not depend on the thread count, so the point of one serial run is checked for all.
        """
        pairs = [(runner.cantle(self.threads), runner.cantle(1, check_point=True))]
        while len(pairs) < REPEATS and all(run.right for run in pairs[-1]):
            pairs.append((runner.cantle(self.threads), runner.cantle(1)))
        if all(run.right for run in pairs[-1]):
            parallel = fastest(pairs[0][0], (pair[0] for pair in pairs[1:]).__next__)
            serial = fastest(pairs[0][1], (pair[1] for pair in pairs[1:]).__next__)
        else:
            parallel = serial = next(run for run in pairs[-1] if not run.right)
        announce(runner.case, "cantle", parallel)
        announce(runner.case, "cantle, 1 thread", serial)
        return parallel, serial, statistics.median(one.seconds / all_cores.seconds for all_cores, one in pairs)

    def _time_peer(self, runner: Runner, peer: Peer, record: Record) -> Run:
        best, limit = time_to_beat(runner.case, peer, record), self._limit(runner.case, peer, record)
        tolerance = TOLERANCE
        run = runner.peer(peer, self.threads, limit, tolerance)
        if run.verdict == "wrong" and run.seconds < best:
            tolerance = TIGHT_TOLERANCE
            run = runner.peer(peer, self.threads, limit, tolerance)
        if run.seconds > NOISE * best:
            return run
        return fastest(run, lambda: runner.peer(peer, self.threads, limit, tolerance))
