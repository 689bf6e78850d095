"""The least-norm solution of an LP with many columns, of which each rank builds only its own.

mpiexec -n 2 python -m mpi4py examples/projection_mpi.py

Each of 50 orders for 100 units can be filled by 400 suppliers. The 25 cheapest ask the same,
so the solution of least norm takes 4 units from each of them.
"""

import numpy as np
from mpi4py import MPI
from scipy import sparse

import cantle

comm = MPI.COMM_WORLD
orders, suppliers = 50, 400
own = np.array_split(np.arange(orders * suppliers), comm.size)[comm.rank]
supplier, order = np.divmod(own, orders)
A = sparse.csc_array((np.ones(own.size), (order, np.arange(own.size))), shape=(orders, own.size))

problem = cantle.Problem(1 + supplier % 16, A, row_lower=100, row_upper=100, share="columns", comm=comm)
result = cantle.project(problem, method="newton")  # x holds this rank's columns
used, largest = comm.allreduce(np.sum(result.x > 1e-6)), comm.allreduce(result.x.max(), MPI.MAX)
if comm.rank == 0:
    print(f"{result.status} on {result.ranks} ranks: cost {result.objective:.0f}, {used} lots of at most {largest:.3f}")
