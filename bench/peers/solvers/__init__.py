"""One module a peer, each with prepare(model, variant, threads, tolerance) -> Solve.

Only the call of Solve is timed. Putting the data into the peer's form comes before it, and fetching the
status, the iteration count and the point comes after. No peer has an iteration limit: time stops it.
"""

from collections.abc import Callable

from ..model import Vector

Collect = Callable[[], tuple[str, int, Vector]]
Solve = Callable[[], Collect]

MANY_ITERATIONS = 1_000_000
