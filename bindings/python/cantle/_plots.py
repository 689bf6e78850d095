"""The plots of a result. matplotlib is imported only here, and only when asked for."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ._arrays import Floats, Indices
from ._iteration import Iteration

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PIXELS = 300  # along each side: fewer than a figure's own, so that no entry is lost in drawing
LOCAL = 0.25  # the share of the blocks that a local line of the border may span
CROWDED = 0.03  # of a plot's extent: points this near share one label
BORDER, EVEN, ODD = (0.84, 0.37, 0.0), (0.0, 0.35, 0.6), (0.34, 0.71, 0.91)


def _or_new(axes: "Axes | None") -> "Axes":
    if axes is not None:
        return axes
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install matplotlib") from error
    return pyplot.subplots(layout="constrained")[1]


def convergence(history: list[Iteration], title: str, axes: "Axes | None") -> "Axes":
    axes = _or_new(axes)
    for name in ("primal_residual", "dual_residual", "gap"):
        values = np.array([getattr(entry, name) for entry in history])
        numbers = [entry.number for entry in history]
        axes.plot(numbers, np.where(values > 0, values, np.nan), marker=".", label=name.replace("_", " "))
    axes.set(xlabel="iteration", ylabel="relative size", yscale="log")
    axes.set_title(title)
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.3)
    axes.legend()
    return axes


def structure(matrix: sparse.csc_array, blocks: Indices, axes: "Axes | None") -> "Axes":
    axes = _or_new(axes)
    entries, (rows, columns) = matrix.tocoo(), matrix.shape
    of_row = _row_blocks(entries, blocks)
    height, width = (min(max(extent, 1), PIXELS) for extent in matrix.shape)
    down = _places(of_row, entries.row, blocks[entries.col])[entries.row] * height // max(rows, 1)
    across = _places(blocks, entries.col, of_row[entries.row])[entries.col] * width // max(columns, 1)
    block = np.minimum(of_row[entries.row], blocks[entries.col])
    image = np.ones((height, width, 3))
    border = (block == 0) & blocks.any()
    for colour, chosen in ((EVEN, block % 2 == 0), (ODD, block % 2 == 1), (BORDER, border)):
        image[down[chosen], across[chosen]] = colour
    axes.imshow(image, extent=(0, max(columns, 1), max(rows, 1), 0), aspect="auto", interpolation="nearest")
    count = np.unique(blocks[blocks > 0]).size
    title = f"{count:,} blocks; border of {np.sum(blocks == 0):,} columns and {np.sum(of_row == 0):,} rows"
    axes.set(xlabel="column", ylabel="row", title=title if count else "no block structure was used")
    axes.use_sticky_edges = False
    axes.margins(0.02)  # the border lies along the frame, which would hide it
    return axes


def _row_blocks(entries: sparse.coo_array, blocks: Indices) -> Indices:
    """A row belongs to the one block that it touches, and otherwise to the border."""
    inside = blocks[entries.col] > 0
    row, block = entries.row[inside], blocks[entries.col[inside]]
    of_row = np.zeros(entries.shape[0], np.int64)
    of_row[row] = block
    of_row[row[of_row[row] != block]] = 0
    return of_row


def _places(blocks: Indices, lines: Indices, touched: Indices) -> Indices:
    """Return where each line goes in a stable sort by block, given the line of each entry and the block across it.

    A line of the border that joins only a few neighbouring blocks, as a cut in a chain or a node of a tree does,
    follows the first of them, so that the steps show.
    """
    first, last = np.full(blocks.size, np.inf), np.zeros(blocks.size)
    inside = (touched > 0) & (blocks[lines] == 0)
    np.minimum.at(first, lines[inside], touched[inside])
    np.maximum.at(last, lines[inside], touched[inside])
    local = (first < last) & (last - first < LOCAL * blocks.max(initial=0))
    return np.argsort(np.argsort(np.where(local, first + 0.5, blocks), kind="stable"))


def costs(totals: Floats, weights: Floats, marks: dict[str, float], axes: "Axes | None") -> "Axes":
    axes, finite = _or_new(axes), np.isfinite(totals)
    axes.hist(totals[finite], weights=weights[finite], bins=int(np.clip(np.sqrt(finite.sum()), 10, 60)), color=ODD)
    for (name, value), style in zip(marks.items(), ("-", "--", ":"), strict=True):
        if np.isfinite(value):
            axes.axvline(value, color=BORDER, linestyle=style, label=f"{name} {value:.6g}")
    left_out = "" if finite.all() else f", of which {np.sum(~finite):,} have no finite cost"
    axes.set(xlabel="total cost", ylabel="probability", title=f"{totals.size:,} scenarios{left_out}")
    if np.isfinite(list(marks.values())).any():
        axes.legend()
    return axes


def bounds(figures: list[dict[str, Any]], axes: "Axes | None") -> "Axes":
    axes = _or_new(axes)
    sizes = [entry["total_scenarios"] for entry in figures]
    for name, colour in (("upper", BORDER), ("lower", EVEN)):
        values, widths = ([entry[key] for entry in figures] for key in (name, f"{name}_half_width"))
        axes.errorbar(sizes, values, widths, color=colour, marker="o", capsize=4, label=f"{name} bound")
    axes.set(xlabel="scenarios in a sample", ylabel="optimum, with 95% intervals", xscale="log")
    axes.grid(alpha=0.3)
    axes.legend()
    return axes


def frontier(weights: Floats, means: Floats, tails: Floats, axes: "Axes | None") -> "Axes":
    axes = _or_new(axes)
    axes.plot(tails, means, color=EVEN, marker="o")
    spans, last = [np.nanmax(v, initial=-np.inf) - np.nanmin(v, initial=np.inf) for v in (tails, means)], None
    for weight, *point in zip(weights, tails, means, strict=True):
        if np.isfinite(point).all() and (
            last is None or (np.abs(np.subtract(point, last)) > CROWDED * np.array(spans)).any()
        ):
            axes.annotate(f"w = {weight:.3g}", (point[0], point[1]), xytext=(6, 6), textcoords="offset points")
            last = point
    axes.set(xlabel="CVaR", ylabel="expected cost")
    axes.margins(0.12)
    axes.grid(alpha=0.3)
    return axes
