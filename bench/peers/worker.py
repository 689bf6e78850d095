"""A process that times one peer: worker FOLDER PEER THREADS TOLERANCE SECONDS.

The limit is an alarm with the default action, which ends the process even inside a solver's native code.
"""

import importlib
import resource
import signal
import sys
import time
from pathlib import Path

from .model import Model
from .process import mebibytes, reply
from .roster import BY_NAME, Peer
from .solvers import Solve


def peak_memory() -> float:
    return mebibytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def load(folder: Path, peer: Peer) -> Model:
    model = Model.load(folder)
    if peer.scaled:
        count = int(model.scenario.max())
        model.q, model.c, model.offset = count * model.q, count * model.c, count * model.offset
    return model


def main(folder: Path, peer: Peer, threads: int, tolerance: float, limit: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    solver = importlib.import_module(f".solvers.{peer.solver}", __package__)
    speaks = not peer.distributed or solver.is_root()
    interpreter = peak_memory()
    solve: Solve = solver.prepare(load(folder, peer), peer.variant, threads, tolerance)
    if speaks:
        reply(folder, started=time.time(), interpreter=interpreter)
    signal.setitimer(signal.ITIMER_REAL, limit)
    start = time.perf_counter()
    collect = solve()
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    memory = peak_memory() - interpreter
    status, iterations, x = collect()
    if speaks:
        measures = Model.load(folder).measure(x)
        reply(folder, seconds=seconds, status=status, iterations=iterations, memory=memory, **measures)


if __name__ == "__main__":
    main(Path(sys.argv[1]), BY_NAME[sys.argv[2]], int(sys.argv[3]), float(sys.argv[4]), float(sys.argv[5]))
