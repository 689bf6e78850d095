"""What was measured, how it is judged, and the file that keeps it."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .roster import BY_NAME, Shape

# Relative. The reference objectives have as few as eight digits.
ACCEPTED_ERROR = 1e-6


@dataclass
class Run:
    verdict: str  # right, wrong, failed or stopped
    seconds: float  # the limit, if stopped
    status: str = ""
    iterations: int | None = None
    objective: float | None = None
    violation: float | None = None
    memory: float | None = None  # peak resident MiB; a peer's is without the interpreter and its modules
    tolerance: float | None = None

    @property
    def right(self) -> bool:
        return self.verdict == "right"


def judge(measures: Mapping[str, Any], expected: float) -> str:
    if "objective" not in measures:
        return "failed"
    error = abs(measures["objective"] - expected) / (1 + abs(expected))
    return "right" if error <= ACCEPTED_ERROR and measures["violation"] <= ACCEPTED_ERROR else "wrong"


@dataclass
class Record:
    """One problem: Cantle on all the run's cores and on one, and the peers so far."""

    shape: Shape
    cantle: Run
    serial: Run
    thread_gain: float
    peers: dict[str, Run] = field(default_factory=dict)

    def rival(self, interior: bool = False) -> tuple[str, Run] | None:
        """Return the fastest right peer, or a stopped one if that may have been faster."""
        runs = [
            (name, run)
            for name, run in self.peers.items()
            if run.verdict in ("right", "stopped") and (BY_NAME[name].interior or not interior)
        ]
        return min(runs, key=lambda pair: (pair[1].seconds, not pair[1].right), default=None)

    def rival_seconds(self, interior: bool = False) -> float:
        rival = self.rival(interior)
        return rival[1].seconds if rival else math.inf

    def time_to_beat(self, interior: bool) -> float:
        """Return the time of the fastest peer that has finished."""
        runs = (run for name, run in self.peers.items() if BY_NAME[name].interior or not interior)
        return min((run.seconds for run in runs if run.right), default=math.inf)


class Results:
    """A JSON file named after the conditions of the run, so that only runs under the same conditions are joined.

    Limits are no condition: each stopped run keeps its own.
    """

    def __init__(self, folder: Path, conditions: dict[str, Any]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        digest = hashlib.sha256(json.dumps(conditions, sort_keys=True).encode()).hexdigest()
        self.path = folder / f"{digest[:12]}.json"
        self.conditions = conditions
        self.records: dict[str, Record] = {}
        if self.path.exists():
            try:
                self._load()
            except (ValueError, KeyError, TypeError) as error:
                raise ValueError(f"{self.path} is damaged ({error}): move it away to start afresh") from None

    def _load(self) -> None:
        for key, saved in json.loads(self.path.read_text())["problems"].items():
            peers = {name: Run(**run) for name, run in saved["peers"].items()}
            cantle, serial = Run(**saved["cantle"]), Run(**saved["serial"])
            self.records[key] = Record(Shape(**saved["shape"]), cantle, serial, saved["thread_gain"], peers)

    def save(self) -> None:
        problems = {key: asdict(record) for key, record in self.records.items()}
        draft = self.path.with_suffix(".tmp")
        draft.write_text(json.dumps({"conditions": self.conditions, "problems": problems}, indent=1))
        draft.replace(self.path)
