"""Child processes, their replies and their peak memory.

Starting Python with NumPy and SciPy takes longer than most solves, so this package's modules run in forks of this
process. A child's peak is at least its parent's size at the fork, so this process holds no problem and no solver.
"""

import json
import os
import runpy
import signal
import sys
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parents[2]
# Inherited, these would hold a peer to a slower kernel or to other threads than it is given.
HINDRANCES = ("OPENBLAS_", "OMP_", "MKL_", "RAYON_")


@dataclass(frozen=True)
class Exit:
    code: int
    memory: float  # peak resident MiB
    output: str  # standard output and error
    reply: dict[str, Any]

    @property
    def complaint(self) -> str:
        last = self.output.strip().rpartition("\n")[2]
        return f"exit status {self.code}: {last[:200]}"


def mebibytes(maxrss: int) -> float:
    return maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def module(name: str, *arguments: object) -> list[object]:
    return [sys.executable, "-m", f"{__package__}.{name}", *arguments]


def launched(*command: object) -> list[object]:
    """Wrap a command that may be smaller than this process, so that the reply has its own maxrss."""
    return [sys.executable, "-I", "-S", Path(__file__).with_name("launcher.py"), *command]


def reply(folder: Path, **figures: object) -> None:
    """Give a child's figures to its parent, in place of any given before."""
    (folder / "reply.json").write_text(json.dumps(figures))


@cache
def preload() -> None:
    """Import what all modules need. NumPy's BLAS, which no peer uses, gets no threads for a fork to lose."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import_module(".model", __package__)


def become(words: list[str], folder: Path, variables: Mapping[str, str]) -> NoReturn:
    """Turn a fork into the command."""
    code = 1
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.chdir(folder)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open("output.txt", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 1)
        os.dup2(1, 2)
        for name in [name for name in os.environ if name.startswith(HINDRANCES)]:
            del os.environ[name]
        os.environ.update(variables, PYTHONPATH=str(ROOT))
        if words[:2] != [sys.executable, "-m"]:
            os.execv(words[0], words)
        sys.argv = words[2:]
        runpy.run_module(words[2], run_name="__main__")
        code = 0
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(code)


def run(command: Sequence[object], folder: Path, variables: Mapping[str, str] | None = None) -> Exit:
    preload()
    reply(folder)
    sys.stdout.flush()
    if not (child := os.fork()):
        become([str(word) for word in command], folder, variables or {})
    try:
        _, status, usage = os.wait4(child, 0)
    except BaseException:
        os.kill(child, signal.SIGTERM)
        os.waitpid(child, 0)
        raise
    output, figures = (folder / "output.txt").read_text(errors="replace"), (folder / "reply.json").read_text()
    return Exit(os.waitstatus_to_exitcode(status), mebibytes(usage.ru_maxrss), output, json.loads(figures))
