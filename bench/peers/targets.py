"""The project's speed targets, and whether a run meets them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .report import SLOWEST, Ratio, Records, mean, memory_share, slowest, speedup, thread_gain
from .results import Record

ELSEWHERE = "The other targets are in bench/newton.py --only race, bench/dense.py and bench/schur.py."


@dataclass(frozen=True)
class Target:
    folder: str
    label: str
    figure: Callable[[list[Record]], Ratio | None]
    goal: float
    aim: float | None
    at_most: bool = False

    def verdict(self, ratio: Ratio) -> str:
        """A bound on the wrong side of the goal decides nothing."""
        sign = -1 if self.at_most else 1
        if sign * ratio.value < sign * self.goal:
            return "undecided" if ratio.bound else "missed"
        return "met, with the aim" if self.aim and sign * ratio.value >= sign * self.aim else "met"


def speedups(records: list[Record], over: float = 0, interior: bool = False) -> list[Ratio]:
    """Return the speedups on the problems that take the best peer more than the given seconds."""
    return [s for r in records if r.rival_seconds(interior) > over and (s := speedup(r, interior))]


def least(ratios: list[Ratio], goal: float) -> Ratio | None:
    """A known miss comes before a lower figure that is only a bound."""
    misses = [r for r in ratios if r.value < goal and not r.bound]
    return min(misses or ratios, key=lambda r: r.value, default=None)


def gains(records: list[Record]) -> Ratio | None:
    return mean([thread_gain(r) for r in records])


TARGETS = [
    Target("two_stage", "over the best peer", lambda r: mean(speedups(r)), 8, 20),
    Target("two_stage", "least, where it needs over 1 s", lambda r: least(speedups(r, 1), 3), 3, None),
    Target("large", "over the best interior-point peer", lambda r: mean(speedups(r, interior=True)), 1.5, 3),
    Target("maros_meszaros", "over the best peer, where it needs over 0.1 s", lambda r: mean(speedups(r, 0.1)), 1.5, 3),
    Target("two_stage", "over 1 thread", gains, 1.7, 1.9),
    Target("large", f"over 1 thread, on the {SLOWEST} slowest", lambda r: gains(slowest(r)), 1.5, 1.9),
    Target("two_stage", "peak memory over PIQP's", lambda r: mean([memory_share(k) for k in r]), 0.7, 0.3, True),
]


def lines(sets: dict[str, Records], sizes: dict[str, int]) -> Iterator[str]:
    """Yield a Markdown table. sizes has the number of problems that each set has in all."""
    yield "| set | figure | measured | target | aim | verdict |\n|---|---|---|---|---|---|"
    for t in TARGETS:
        records = list(sets.get(t.folder, {}).values())
        ratio = t.figure(records)
        verdict = t.verdict(ratio) if ratio else "not measured"
        if ratio and len(records) < sizes[t.folder]:
            verdict += f", on {len(records)} of {sizes[t.folder]} problems"
        yield f"| {t.folder} | {t.label} | {ratio or ''} | {t.goal:g} | {t.aim or ''} | {verdict} |"
