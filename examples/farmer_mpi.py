"""The farmer's problem with 300 kinds of weather, of which each rank builds only its own.

mpiexec -n 2 python -m mpi4py examples/farmer_mpi.py
"""

import numpy as np
from farmer import PLANTING, season
from mpi4py import MPI

import cantle

comm = MPI.COMM_WORLD
weathers = np.linspace(0.8, 1.2, 300)
own = np.array_split(weathers, comm.size)[comm.rank]

problem = cantle.TwoStageProblem(PLANTING, (season(1 / weathers.size, weather) for weather in own), comm=comm)
solver = cantle.Solver(problem)
result = solver.solve()  # with the first stage and this rank's scenarios
whole = solver.gather(root=0)
if whole is not None:
    print(f"{result.status} on {result.ranks} ranks: expected cost {result.objective:.0f}")
    print(f"of {len(whole.scenarios)} seasons, the best sells {whole.scenarios[-1].x[2]:.0f} t of wheat")
