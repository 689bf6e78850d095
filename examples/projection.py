"""Choose among many optimal solutions with the generalized Newton method.

Two depots with 60 units each serve three towns that need 40. The middle town is equally far from
both, and so is the last, so a whole face of plans is optimal.
"""

import numpy as np

import cantle

cost = np.array([[1, 2, 3], [4, 2, 3]])
sent, received = np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))
problem = cantle.Problem(
    cost.ravel(), np.vstack([sent, received]), row_lower=[0, 0, 40, 40, 40], row_upper=[60, 60, 40, 40, 40]
)
yesterday = [30, 30, 0, 10, 10, 40]

for title, point in (("the most even plan", np.zeros(6)), ("the plan nearest to yesterday's", yesterday)):
    result = cantle.project(problem, point, method="newton")
    print(
        f"{title} costs {result.objective:.0f}: {np.abs(result.x).round(3)}, confirmed: {result.projection_confirmed}"
    )
