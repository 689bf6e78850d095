"""Symmetric systems: a dense saddle point, the same system as a sparse one, and a Schur complement.

A chain of beads on springs hangs under its weight. The constraints A x = g hold three beads in
place, and the multipliers y are the loads on those supports.
"""

import numpy as np
from scipy import sparse

import cantle

n, supports, heights = 199, [49, 99, 149], [1.0, 2.0, 1.0]
Q = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n), format="csc")
A = sparse.identity(n, format="csr")[supports]
weights = np.full(n, -0.001)

x, y = cantle.SaddlePoint(Q, A).solve(weights, heights)
print(f"dense: the loads are {y.round(4)}")

ldl = cantle.SparseLDL(sparse.bmat([[Q, A.T], [A, None]]))
print(f"sparse: the loads are {ldl.solve(np.append(weights, heights))[n:].round(4)}, with {ldl.inertia}")

flexibility = cantle.schur_complement(Q, A.T)  # A Q^-1 A'
sag = A @ cantle.SparseLDL(Q).solve(weights)
print(f"Schur: the loads are {np.linalg.solve(flexibility, sag - heights).round(4)}")
