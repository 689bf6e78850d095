"""Line charts as small SVG files, with panels side by side and a logarithmic x axis."""

import math
from dataclasses import dataclass
from html import escape
from pathlib import Path

# Pixels: a panel's plot, the margins around it, and a line of text.
WIDTH, HEIGHT, LEFT, RIGHT, TOP, LINE = 230, 190, 52, 18, 30, 16
COLOURS = ["#1f6fb2", "#d9730d", "#2c8c4a", "#9150a8", "#b8323a"]
MOST_TICKS = 7


@dataclass(frozen=True)
class Curve:
    label: str  # empty for one that the legend leaves out
    points: list[tuple[float, float]]
    colour: int
    dashed: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    shares: bool = False  # y is linear in [0, 1], and not logarithmic


class Axis:
    """Maps values to the pixels from start to end."""

    def __init__(self, values: list[float], start: float, end: float, shares: bool = False) -> None:
        self.start, self.end, self.shares = start, end, shares
        self.lo, self.hi, self.ticks = 0, 1, [0, 0.25, 0.5, 0.75, 1]
        if not shares:
            self.lo = math.floor(math.log2(min(values, default=1)) + 0.1)
            self.hi = max(self.lo + 1, math.ceil(math.log2(max(values, default=1)) - 0.1))
            self.ticks = [2.0**k for k in range(self.lo, self.hi + 1, 1 + (self.hi - self.lo) // MOST_TICKS)]

    def __call__(self, value: float) -> str:
        share = ((value if self.shares else math.log2(value)) - self.lo) / (self.hi - self.lo)
        return f"{self.start + share * (self.end - self.start):.1f}"


def text(x: object, y: object, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}"{more}>{escape(words)}</text>'


def stroke(points: str, curve: Curve) -> str:
    dashes = ' stroke-dasharray="5 3"' if curve.dashed else ""
    return f'<polyline points="{points}" fill="none" stroke="{COLOURS[curve.colour]}" stroke-width="1.8"{dashes}/>'


def draw(panel: Panel) -> list[str]:
    points, bottom = [point for curve in panel.curves for point in curve.points], TOP + HEIGHT
    x = Axis([point[0] for point in points], LEFT, LEFT + WIDTH)
    y = Axis([point[1] for point in points], bottom, TOP, panel.shares)
    grid = "".join([*(f"M{x(t)} {TOP}V{bottom}" for t in x.ticks), *(f"M{LEFT} {y(t)}h{WIDTH}" for t in y.ticks)])
    parts = [
        f'<path d="{grid}" stroke="#ddd"/>',
        text(LEFT + WIDTH / 2, TOP - 10, panel.title, more=' font-weight="bold"'),
        text(LEFT + WIDTH / 2, bottom + 2 * LINE, panel.x_label),
        text(-TOP - HEIGHT / 2, 14, panel.y_label, more=' transform="rotate(-90)"'),
        *(text(x(t), bottom + LINE, f"{t:g}") for t in x.ticks),
        *(text(LEFT - 5, y(t), f"{t:g}", "end", ' dy="4"') for t in y.ticks),
        *(stroke(" ".join(f"{x(a)},{y(b)}" for a, b in curve.points), curve) for curve in panel.curves),
    ]
    for row, curve in enumerate(curve for curve in panel.curves if curve.label):
        level = bottom + (3 + row) * LINE
        parts.append(stroke(f"{LEFT},{level} {LEFT + 22},{level}", curve))
        parts.append(text(LEFT + 28, level + 4, curve.label, "start"))
    return parts


def save(path: Path, panels: list[Panel]) -> None:
    step = LEFT + WIDTH + RIGHT
    height = TOP + HEIGHT + LINE * (3 + max(sum(bool(c.label) for c in panel.curves) for panel in panels))
    size = f'width="{step * len(panels)}" height="{height}"'
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="11">']
    lines.append(f'<rect {size} fill="white"/>')
    for k, panel in enumerate(panels):
        lines += [f'<g transform="translate({k * step})">', *draw(panel), "</g>"]
    path.write_text("\n".join([*lines, "</svg>\n"]))
