"""The problems of a run, from each folder's index.tsv."""

import csv
import shlex
from dataclasses import dataclass
from pathlib import Path

SETS = ["two_stage", "large", "maros_meszaros"]
QUICK = "uc14_h24_s8,lands_s20000,storm_s500,cre-b,ken-11,pds-06,aug2dqp,cont-100,cvxqp3_m,qship12l"
# These sets are also compared with the best interior-point peer, so no other method may stop one.
INTERIOR_SETS = {"large"}


@dataclass(frozen=True)
class Case:
    folder: str
    name: str
    path: Path
    flags: tuple[str, ...]
    objective: float

    @property
    def key(self) -> str:
        return f"{self.folder}/{self.name}"


def read_index(folder: Path) -> list[Case]:
    """Return the folder's problems that have a known optimum."""
    with open(folder / "index.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [
        Case(folder.name, r["name"], folder / r["file"], tuple(shlex.split(r["flags"])), float(r["objective"]))
        for r in rows
        if r["status"] == "optimal" and r["objective"]
    ]


def select(data: Path, sets: list[str], only: str | None) -> list[Case]:
    cases = [case for name in dict.fromkeys(sets) for case in read_index(data.resolve() / name)]
    if only:
        names = set(only.split(","))
        if unknown := names - {case.name for case in cases}:
            raise ValueError(f"no problem with a known optimum in {', '.join(sets)} is named {', '.join(unknown)}")
        cases = [case for case in cases if case.name in names]
    if not cases:
        raise ValueError(f"no problem in {', '.join(sets)} has a known optimum")
    return cases
