"""Child processes, their replies and their peak memory.

A child's peak is at least its parent's size at the fork, so this process holds no problem and imports no NumPy.
"""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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


def run(command: Sequence[object], folder: Path, variables: Mapping[str, str] | None = None) -> Exit:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(HINDRANCES)}
    environment.update(variables or {}, PYTHONPATH=str(ROOT))
    reply(folder)
    with open(folder / "output.txt", "w+", errors="replace") as output:
        words = [str(word) for word in command]
        child = subprocess.Popen(
            words, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
        try:
            _, status, usage = os.wait4(child.pid, 0)
        except BaseException:
            child.terminate()
            child.wait()
            raise
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        figures = json.loads((folder / "reply.json").read_text())
        return Exit(child.returncode, mebibytes(usage.ru_maxrss), output.read(), figures)
