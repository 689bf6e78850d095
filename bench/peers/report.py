"""The tables of a run: a line for each problem, then geometric means, losses and wrong answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from .cases import INTERIOR_SETS
from .results import Record

# Means are also taken over the problems on which the best peer needs longer than these.
SLOW_SECONDS = (0.1, 1.0)
# The gain from threads is also given for this many of a set's slowest problems.
SLOWEST = 8
MISSES = ("wrong", "failed")

Records = dict[str, Record]


@dataclass(frozen=True)
class Ratio:
    value: float
    bound: str = ""  # ≥ or ≤, where a peer was stopped

    def __str__(self) -> str:
        return f"{self.bound}{self.value:.2f}"


def speedup(record: Record, interior: bool = False) -> Ratio | None:
    rival = record.rival(interior)
    if rival is None:
        return None
    return Ratio(rival[1].seconds / record.cantle.seconds, "" if rival[1].right else "≥")


def thread_gain(record: Record) -> Ratio | None:
    return Ratio(record.thread_gain) if record.cantle.right else None


def memory_share(record: Record) -> Ratio | None:
    """Cantle's peak over PIQP's, on stochastic problems. A PIQP that was stopped may not have reached its own."""
    piqp = record.peers.get("piqp")
    if not (record.shape.scenarios and record.cantle.memory and piqp and piqp.memory):
        return None
    return Ratio(record.cantle.memory / piqp.memory, "≤" if piqp.verdict == "stopped" else "")


def mean(ratios: Sequence[Ratio | None]) -> Ratio | None:
    known = [ratio for ratio in ratios if ratio]
    return Ratio(geometric_mean(r.value for r in known), max(r.bound for r in known)) if known else None


def slowest(records: list[Record]) -> list[Record]:
    return sorted((r for r in records if r.cantle.right), key=lambda r: -r.serial.seconds)[:SLOWEST]


def print_mean(label: str, ratios: list[Ratio | None]) -> None:
    if known := [ratio for ratio in ratios if ratio]:
        least, most = min(known, key=lambda r: r.value), max(known, key=lambda r: r.value)
        print(f"  {label:46} {mean(known)!s:>8}   over {len(known)}, from {least} to {most}")


def rival_cells(record: Record, interior: bool) -> str:
    rival = record.rival(interior)
    if rival is None:
        return f"  {'none is right':15} {'':>9} {'':>8}"
    name, run = rival
    name, seconds = (name, f"{run.seconds:.3f}") if run.right else ("(stopped)", f"≥{run.seconds:.3f}")
    return f"  {name:15} {seconds:>9} {speedup(record, interior)!s:>8}"


def print_table(records: Records, interior: bool) -> None:
    titles = ["best peer", "best interior"] if interior else ["best peer"]
    rivals = "".join(f"  {title:15} {'seconds':>9} {'speedup':>8}" for title in titles)
    print(f"{'problem':20} {'Cantle s':>9} {'iter':>5} {'threads':>7} {'MiB':>6} {'of PIQP':>7}{rivals}")
    for name, record in records.items():
        run = record.cantle
        seconds = f"{run.seconds:.3f}" if run.right else run.verdict
        gain, share = thread_gain(record) or "", memory_share(record) or ""
        cells = f"{name:20} {seconds:>9} {run.iterations or 0:5} {gain!s:>7} {run.memory or 0:6.0f} {share!s:>7}"
        print(cells + rival_cells(record, False) + (rival_cells(record, True) if interior else ""))


def print_means(records: list[Record], interior: bool) -> None:
    print("Geometric means")
    print_mean("speedup over the best peer", [speedup(r) for r in records])
    for seconds in SLOW_SECONDS:
        slow = [r for r in records if r.rival_seconds() > seconds]
        print_mean(f"  where it needs over {seconds:g} s", [speedup(r) for r in slow])
    if interior:
        print_mean("speedup over the best interior-point peer", [speedup(r, True) for r in records])
    print_mean("speedup over 1 thread", [thread_gain(r) for r in records])
    if len(records) > SLOWEST:
        print_mean(f"  on the {SLOWEST} slowest", [thread_gain(r) for r in slowest(records)])
    print_mean("peak memory over PIQP's", [memory_share(r) for r in records])


def print_list(label: str, items: list[str]) -> None:
    if items:
        print(f"{label} ({len(items)}): {', '.join(items)}")


def print_exceptions(folder: str, records: Records) -> None:
    for interior in (False, True) if folder in INTERIOR_SETS else (False,):
        ratios = {name: ratio for name, r in records.items() if r.cantle.right and (ratio := speedup(r, interior))}
        behind = sorted((name for name in ratios if ratios[name].value < 1), key=lambda name: ratios[name].value)
        # A peer that has finished sooner wins, however early the others were stopped.
        lost = [name for name in behind if records[name].time_to_beat(interior) < records[name].cantle.seconds]
        title = "Cantle loses to an interior-point peer" if interior else "Cantle loses"
        print_list(title, [f"{name} {ratios[name]}" for name in lost])
        print_list("Undecided, as the peers were stopped sooner", [name for name in behind if name not in lost])
    unsolved = [f"{name} ({r.cantle.verdict}: {r.cantle.status})" for name, r in records.items() if not r.cantle.right]
    print_list("Cantle is not right, and counts at its time limit", unsolved)
    print_list("No peer is right, so left out of the means", [name for name, r in records.items() if not r.rival()])
    for peer in sorted({peer for r in records.values() for peer in r.peers}):
        missed = [name for name, r in records.items() if peer in r.peers and r.peers[peer].verdict in MISSES]
        print_list(f"{peer} gives no right answer", missed)


def print_set(folder: str, records: Records) -> None:
    interior = folder in INTERIOR_SETS
    print(f"\n== {folder}, against {', '.join(sorted({peer for r in records.values() for peer in r.peers}))}")
    print_table(records, interior)
    print_means(list(records.values()), interior)
    print_exceptions(folder, records)
