"""Performance profiles (Dolan and Moré 2002) of Cantle and the best peer.

Single peers get no curve: each is stopped once it is behind, so only the best one's time is known.
"""

import math
from pathlib import Path

from . import chart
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


def profile(folder: str, records: Records) -> chart.Panel:
    sides = [("Cantle", ratios(records, 0, True), 0, False), ("best peer", ratios(records, 1, False), 1, False)]
    if (hopeful := ratios(records, 1, True)) != sides[1][1]:
        sides.append(("best peer, if done when stopped", hopeful, 1, True))
    right = 2.0 ** math.ceil(math.log2(1.1 * max((ratio for side in sides for ratio in side[1]), default=1)))
    curves = []
    for label, steps, colour, dashed in sides:
        corners = [(ratio, (k + up) / len(records)) for k, ratio in enumerate(steps) for up in (0, 1)]
        curves.append(chart.Curve(label, [(1, 0), *corners, (right, len(steps) / len(records))], colour, dashed))
    return chart.Panel(f"{folder} ({len(records)})", "time over the fastest", "share solved", curves, shares=True)


def save(path: Path, sets: dict[str, Records]) -> None:
    chart.save(path, [profile(folder, records) for folder, records in sets.items()])
