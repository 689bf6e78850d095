"""Problems that come scenario by scenario, node by node, or from files."""

import ctypes
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._arrays import indices, vector
from ._blocks import FirstStage, Node, Scenario, Variant, block_struct, marks
from ._errors import InvalidError
from ._handle import Log, Progress
from ._problem import Path, Problem
from ._warnings import warn_of


class TwoStageProblem(Problem):
    """A first stage and its scenarios.

    Args:
        first_stage: a FirstStage, a dict of its arguments, or a Problem without scenarios,
            which also supplies the defaults of offset and maximize.
        scenarios: Scenarios, dicts of their arguments, or Variants. Each is copied before the next is
            asked for, so a generator may reuse its arrays. Probabilities need not sum to one.
        comm: the communicator that solves use by default. Each rank gives the same first stage and its
            own scenarios. With comm, an exception on one rank is raised on all.
    """

    def __init__(
        self,
        first_stage: FirstStage | Problem | Mapping[str, Any],
        scenarios: Iterable[Scenario | Variant | Mapping[str, Any]] = (),
        *,
        offset: float | None = None,
        maximize: bool | None = None,
        comm: object = None,
        **options: Any,
    ) -> None:
        self._open(comm, None, None, options)
        with self._together():
            if isinstance(first_stage, Problem):
                if first_stage.scenarios:
                    raise InvalidError("first_stage has scenarios of its own: pass its first_stage, or add to it")
                offset = first_stage.offset if offset is None else offset
                maximize = first_stage.maximize if maximize is None else maximize
                first_stage = first_stage.first_stage
            stage = first_stage if isinstance(first_stage, FirstStage) else FirstStage(**first_stage)
            self._define(stage, offset or 0.0, bool(maximize))
            for scenario in scenarios:
                self.add_scenario(scenario)


class TreeProblem(Problem):
    """A multistage scenario tree. A result's nodes are its parts, and its scenarios the subtrees below cut_stage.

    Args:
        nodes: Nodes or dicts of their arguments, the root first. Each is copied before the next is asked for.
        comm: the communicator that solves use by default. Each rank gives the whole tree, and keeps a share.
    """

    def __init__(
        self,
        nodes: Iterable[Node | Mapping[str, Any]],
        *,
        offset: float = 0.0,
        maximize: bool = False,
        comm: object = None,
        **options: Any,
    ) -> None:
        self._open(comm, None, None, options)
        parents, probabilities, structs, integer = [], [], [], {}
        with self._together():
            for number, given in enumerate(nodes):
                node = Node(**given) if isinstance(given, Mapping) else given
                if not isinstance(node, Node):
                    raise TypeError(f"a node must be a Node or a dict, not a {type(node).__name__}")
                try:
                    structs.append(block_struct(node, copied=True))
                    if node.integer is not None:
                        integer[number] = marks(node.integer, structs[-1].columns)
                except InvalidError as error:
                    raise InvalidError(f"node {number}: {error}") from None
                parents.append(-1 if node.parent is None else operator.index(node.parent))
                probabilities.append(float(node.probability))
            count, offset = len(structs), float(offset)
            lists = indices("parent", parents, count), vector("probability", probabilities, count)
        blocks = (ctypes.c_void_p * count)(*map(ctypes.addressof, structs))
        self._run("problem_define_tree", count, *lists, blocks, -1 if maximize else 1, offset)
        if integer:
            whole, spans = np.zeros(self.columns, np.bool_), self._spans()[0]
            for number, own in integer.items():
                start, end = spans[number, :2]
                whole[start:end] = own[: end - start]  # another rank's node has none here
            self.set_integers(whole)


def read(
    path: Path, *, comm: object = None, log: Log | None = None, progress: Progress | None = None, **options: Any
) -> Problem:
    """Read an MPS, QPS or LP file, or an SMPS problem named by any of its files.

    The options are a problem's: scenarios=1000, seed=1 takes a sample. With comm, each rank keeps
    a share of the scenarios, and solves use that communicator. What is doubtful in a file is a CantleWarning.
    """
    problem = Problem.__new__(Problem)
    problem._open(comm, log, progress, options)
    problem._run("problem_read", os.fsdecode(path))
    warn_of(problem.figures["warnings"])
    return problem
