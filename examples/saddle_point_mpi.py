"""A dense saddle point that no rank holds whole: least squares under constraints, on data spread over the ranks.

mpiexec -n 2 python -m mpi4py examples/saddle_point_mpi.py

Q is the sum of the ranks' X'X, and the constraints A x = g fix the sums of the even and the odd unknowns.
"""

import numpy as np
from mpi4py import MPI

import cantle

comm = MPI.COMM_WORLD
n, m = 300, 2
truth = np.sin(np.arange(n))
X = np.random.default_rng(comm.rank).standard_normal((2 * n, n))

with cantle.SaddlePoint(comm=comm) as saddle:
    part = saddle.arrange(n + m)
    K = part.zeros()
    K[(part.rows[:, None] - n == part.columns % m) & (part.columns < n)] = 1  # this rank's entries of A
    saddle.add_lower(K, n, lambda first, last: X[:, first:].T @ X[:, first:last])
    saddle.factor_in_place(K, n)
    x, y = saddle.solve(comm.allreduce(X.T @ (X @ truth)), [truth[::2].sum(), truth[1::2].sum()])

if comm.rank == 0:
    print(f"on a {part.layout.grid_rows} x {part.layout.grid_columns} grid, rank 0 holds {K.shape} of order {n + m}")
    print(f"largest error {np.abs(x - truth).max():.1e}")
