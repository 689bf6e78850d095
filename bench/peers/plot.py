"""Performance profiles (Dolan and Moré 2002) of Cantle and the best peer.

Single peers get no curve: each is stopped once it is behind, so only the best one's time is known.
"""

import math
from importlib import import_module
from pathlib import Path
from typing import Any

from .report import Records
from .results import Record


def times(record: Record, stopped_finish: bool) -> tuple[float, float]:
    """Return the times of Cantle and the best peer. A stopped peer finishes at its limit, or never."""
    rival = record.rival()
    peer = rival[1].seconds if rival and (rival[1].right or stopped_finish) else math.inf
    return record.cantle.seconds if record.cantle.right else math.inf, peer


def ratios(records: Records, side: int, stopped_finish: bool) -> list[float]:
    pairs = (times(record, stopped_finish) for record in records.values())
    return sorted(pair[side] / min(pair) for pair in pairs if math.isfinite(pair[side]))


def draw(axes: Any, folder: str, records: Records) -> None:
    curves = [("Cantle", ratios(records, 0, True), "C0-"), ("best peer", ratios(records, 1, False), "C1-")]
    if (hopeful := ratios(records, 1, True)) != curves[1][1]:
        curves.append(("best peer, if done when stopped", hopeful, "C1--"))
    right = 2 * max((ratio for _, curve, _ in curves for ratio in curve), default=1)
    for label, curve, style in curves:
        shares = [count / len(records) for count in range(len(curve) + 1)]
        axes.step([1, *curve, right], [*shares, shares[-1]], style, where="post", label=label)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(title=f"{folder} ({len(records)})", xlabel="time over the fastest", xlim=(1, right), ylim=(-0.02, 1.02))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")


def save(path: Path, sets: dict[str, Records]) -> None:
    # Imported late, to keep this process small while it starts others.
    figure = import_module("matplotlib.figure").Figure(figsize=(4.2 * len(sets), 3.6), layout="constrained")
    row = figure.subplots(1, len(sets), sharey=True, squeeze=False)[0]
    for axes, (folder, records) in zip(row, sets.items(), strict=True):
        draw(axes, folder, records)
    row[0].set_ylabel("share of the problems solved")
    figure.savefig(path, dpi=130)
