"""Cantle solves large structured LPs and convex QPs, and the saddle-point systems inside them.

    result = cantle.solve(cantle.read("storm.cor", scenarios=1000, seed=1))

The modules cantle.cvxpy, cantle.pyomo and cantle.linopy connect it to those tools.
"""

from ._blocks import FirstStage, Node, Scenario, Variant
from ._comm import Communicator
from ._errors import (
    BusyError,
    CantleError,
    CommunicationError,
    FileError,
    ForkedError,
    InternalError,
    InvalidError,
    NumericalError,
    OutOfMemoryError,
    StateError,
    StoppedError,
)
from ._explanation import Explanation
from ._findings import Batch, Confidence, Evaluation, Frontier, Metrics, plot_bounds
from ._iteration import Iteration
from ._ldl import Inertia, SparseLDL, schur_complement
from ._library import get_include, get_library, version
from ._linprog import linprog, milp
from ._options import Description, Options, describe_figures, describe_options
from ._problem import Problem
from ._result import Result, Solution, Status
from ._saddle import Layout, LocalPart, SaddlePoint
from ._solver import Solver, explain, project, solve
from ._sources import TreeProblem, TwoStageProblem, read
from ._studies import confidence, evaluate, frontier, metrics, solve_batch
from ._warnings import CantleWarning

__version__ = "0.1.0"

__all__ = [
    "Batch",
    "BusyError",
    "CantleError",
    "CantleWarning",
    "CommunicationError",
    "Communicator",
    "Confidence",
    "Description",
    "Evaluation",
    "Explanation",
    "FileError",
    "FirstStage",
    "ForkedError",
    "Frontier",
    "Inertia",
    "InternalError",
    "InvalidError",
    "Iteration",
    "Layout",
    "LocalPart",
    "Metrics",
    "Node",
    "NumericalError",
    "Options",
    "OutOfMemoryError",
    "Problem",
    "Result",
    "SaddlePoint",
    "Scenario",
    "Solution",
    "Solver",
    "SparseLDL",
    "StateError",
    "Status",
    "StoppedError",
    "TreeProblem",
    "TwoStageProblem",
    "Variant",
    "confidence",
    "describe_figures",
    "describe_options",
    "evaluate",
    "explain",
    "frontier",
    "get_include",
    "get_library",
    "linprog",
    "milp",
    "metrics",
    "plot_bounds",
    "project",
    "read",
    "schur_complement",
    "solve",
    "solve_batch",
    "version",
]
