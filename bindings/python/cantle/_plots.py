"""The plots of a result. matplotlib is imported only here, and only when asked for."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ._arrays import Indices
from ._iteration import Iteration

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PIXELS = 300  # along each side: fewer than a figure's own, so that no entry is lost in drawing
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
    down = _places(of_row)[entries.row] * height // max(rows, 1)
    across = _places(blocks)[entries.col] * width // max(columns, 1)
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


def _places(blocks: Indices) -> Indices:
    """Return where each index goes in a stable sort by block."""
    return np.argsort(np.argsort(blocks, kind="stable"))
