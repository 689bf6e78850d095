"""One solve of one problem, by Cantle or by a peer."""

import hashlib
import json
import shutil
import sys
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from . import machine, process
from .cases import Case
from .results import Run, judge
from .roster import Peer, Shape

TOLERANCE = 1e-8
# A solve that Cantle does not get right counts at this limit.
CANTLE_SECONDS = 900.0


@dataclass
class Runner:
    command: Path
    case: Case
    folder: Path  # scratch
    store: Path  # keeps the problems as arrays from one run to the next

    @cached_property
    def shape(self) -> Shape:
        """Provide the arrays that the peers get (for SMPS, the deterministic equivalent), and return their shape."""
        stem = self.case.path.name.partition(".")[0]
        files = [(path, path.stat().st_mtime) for path in sorted(self.case.path.parent.glob(f"{stem}.*"))]
        digest = hashlib.sha256(repr((files, self.case.flags)).encode()).hexdigest()[:8]
        arrays = self.store / f"{self.case.name}-{digest}.pickle"
        described = arrays.with_suffix(".json")
        if not (arrays.exists() and described.exists()):
            shape = self._convert()
            self.store.mkdir(exist_ok=True)
            shutil.move(self.folder / "model.pickle", arrays)
            described.write_text(json.dumps(shape))
        (self.folder / "model.pickle").symlink_to(arrays)
        return Shape(**json.loads(described.read_text()))

    def _convert(self) -> dict[str, object]:
        convert = [self.command, "convert", self.case.path, "model.mps", *self.case.flags]
        for command in (convert, process.module("reader", self.folder)):
            done = process.run(command, self.folder)
            if done.code:
                raise ValueError(f"cannot convert {self.case.key} for the peers: {done.complaint}")
        (self.folder / "model.mps").unlink()
        return done.reply

    def cantle(self, threads: int, check_point: bool = False) -> Run:
        """Solve the original files. Writing the point for its check takes memory, so that is optional."""
        flags = [f"--threads={threads}", f"--tolerance={TOLERANCE}", f"--time-limit={CANTLE_SECONDS}"]
        flags += ["--json", "--no-verbose", *self.case.flags, *(["--solution=solution.json"] if check_point else [])]
        done = process.run(process.launched(self.command, "solve", self.case.path, *flags), self.folder)
        if done.code not in (0, 1) or not done.output.startswith("{"):
            return Run("failed", CANTLE_SECONDS, done.complaint)
        figures = json.loads(done.output)
        if figures["status"] != "optimal":
            return Run("failed", CANTLE_SECONDS, figures["status"], figures["iterations"])
        measures = {"objective": figures["objective"], "violation": figures["primal_residual"]}
        if check_point:
            measures = process.run(process.module("checker", self.folder), self.folder).reply
        verdict = judge(measures, self.case.objective)
        seconds = figures["solve_seconds"] if verdict == "right" else CANTLE_SECONDS
        iterations, memory = figures["iterations"], process.mebibytes(done.reply["maxrss"])
        return Run(verdict, seconds, "optimal", iterations, memory=memory, tolerance=TOLERANCE, **measures)

    def peer(self, peer: Peer, threads: int, limit: float, tolerance: float) -> Run:
        """A peer's point is judged whatever status comes with it."""
        command = process.module("worker", self.folder, peer.name, threads, tolerance, limit)
        variables = {"OMP_NUM_THREADS": str(threads), "RAYON_NUM_THREADS": str(threads)}
        if peer.distributed:
            command = [Path(sys.executable).with_name("mpiexec"), "-n", threads, *command]
            variables = {"OMP_NUM_THREADS": "1", **machine.openblas_kernel()}
        done = process.run(command, self.folder, variables)
        if "seconds" in done.reply:
            return Run(judge(done.reply, self.case.objective), tolerance=tolerance, **done.reply)
        if "started" not in done.reply:
            raise ValueError(f"{peer.name} cannot start on {self.case.key}: {done.complaint}")
        elapsed = time.time() - done.reply["started"]
        if elapsed < limit:
            return Run("failed", elapsed, done.complaint, tolerance=tolerance)
        memory = None if peer.distributed else done.memory - done.reply["interpreter"]
        return Run("stopped", limit, memory=memory, tolerance=tolerance)
