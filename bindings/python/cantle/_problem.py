"""A problem: building it from arrays, changing it, and reading its data back."""

import ctypes
import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from . import _abi, _changes
from ._arrays import Floats, Indices, MatrixLike, indices, mirrored, vector
from ._blocks import COLUMN_VECTORS, MATRICES, ROW_VECTORS, FirstStage, Scenario, Variant, block_struct, marks
from ._errors import InvalidError
from ._handle import Handle, Log, Progress
from ._library import encode, fetch_text
from ._options import figure
from ._sequence import Computed

Path: TypeAlias = str | os.PathLike[str]
Part: TypeAlias = int | Literal["whole", "first_stage", "every_scenario"]

_PARTS = {"whole": _abi.WHOLE, "first_stage": _abi.FIRST_STAGE, "every_scenario": _abi.EVERY_SCENARIO}


class _WholeVector:
    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, problem: "Problem | None", owner: type) -> Floats:
        if problem is None:
            raise AttributeError(self.name)
        values = problem._array(_abi.WHOLE, self.name)
        values.flags.writeable = False  # writing to a copy would silently do nothing
        return np.asarray(values)

    def __set__(self, problem: "Problem", values: ArrayLike) -> None:
        problem.update("whole", **{self.name: values})


class Problem(Handle):
    """Minimise offset + c'x + x'Qx/2 subject to row_lower <= A x <= row_upper and lower <= x <= upper.

    Vectors and matrices are lists, arrays of any real type or SciPy sparse matrices, and are copied.
    A scalar stands for a whole vector. By default x >= 0 and the rows are free. Q is given whole or
    as either triangle.

    Args:
        integer: True for each column that must be whole.
        blocks: each column's block from 1 on, or 0 for the first stage. Without it, structure is detected.
        share: "columns" or "rows" if this is one rank's share of a larger LP.
        comm: the communicator that solves of this problem use by default.
        options: those of a problem, such as memory_limit.

    The attributes c, A, Q and the bounds are copies of the data; with scenarios, of the deterministic
    equivalent. Change the data with update.
    """

    _kind = "problem"
    c, lower, upper, row_lower, row_upper = (_WholeVector() for _ in range(5))

    def __init__(
        self,
        c: ArrayLike | None,
        A: MatrixLike | None = None,
        *,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        Q: MatrixLike | None = None,
        integer: ArrayLike | None = None,
        offset: float = 0.0,
        maximize: bool = False,
        blocks: ArrayLike | None = None,
        share: Literal["all", "columns", "rows"] = "all",
        comm: object = None,
        **options: Any,
    ) -> None:
        self._open(comm, None, None, options)
        with self._together():
            stage = FirstStage(c, A, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper, Q=Q)
            stage.integer = integer
            self._define(stage, offset, maximize)
            if blocks is not None:
                self.set_blocks(blocks)
            if share not in _abi.SHARES:
                raise InvalidError(f'share is {share!r}, but must be "all", "columns" or "rows"')
            if share != "all":
                self._call("problem_set_share", _abi.SHARES[share])

    def _open(self, comm: object, log: Log | None, progress: Progress | None, options: Mapping[str, Any]) -> None:
        self._known_sizes: list[tuple[int, int]] = []
        super()._open(comm, log, progress, options)

    def _define(self, stage: FirstStage, offset: float, maximize: bool) -> None:
        self._call("problem_define", block_struct(stage), -1 if maximize else 1, float(offset))
        if stage.integer is not None:
            self.set_integers(stage.integer, "first_stage")

    def add_scenario(self, scenario: Scenario | Variant | Mapping[str, Any]) -> None:
        """Append a Scenario, a dict of its arguments, or a Variant of an earlier one."""
        if isinstance(scenario, Mapping):
            scenario = Scenario(**scenario)
        if isinstance(scenario, Variant):
            given = [(name, v) for name, v in vars(scenario).items() if name in _abi.ARRAYS and v is not None]
            changes = _changes.arguments([_changes.listed(name, elements) for name, elements in given if len(elements)])
            self._call("problem_add_variant", float(scenario.probability), operator.index(scenario.like), *changes)
            return
        if not isinstance(scenario, Scenario):
            raise TypeError(f"a scenario must be a Scenario, a Variant or a dict, not a {type(scenario).__name__}")
        try:
            struct = block_struct(scenario)
            integer = None if scenario.integer is None else marks(scenario.integer, struct.columns)
        except InvalidError as error:
            raise InvalidError(f"scenario {len(self.scenarios)}: {error}") from None
        self._call("problem_add_scenario", float(scenario.probability), struct)
        if integer is not None:
            number = len(self.scenarios) - 1
            self.set_integers(np.pad(integer, (0, self._shape(number).columns - integer.size)), number)  # Q's copies

    def add_variants(self, probabilities: ArrayLike, like: int = 0, **arrays: Any) -> None:
        """Append a copy of scenario number like for each probability, all in one call.

        Each of c, lower, upper, row_lower and row_upper has a row for each copy, and W, T, Q and F a matrix, or a row
        of stored values, for each. {index: values} or {(row, column): values} replaces only those elements.
        """
        like, weights = self._part(like), vector("probabilities", probabilities)
        count, table = _changes.table(arrays, lambda name: self._extent(like, name), weights.size)
        self._call("problem_add_variants", weights, like, count, *table)

    def _extent(self, part: int, name: str) -> int | sparse.csc_array:
        if name in MATRICES:
            return self._matrix(part, name)
        return int(self._shape(part).rows if name in ROW_VECTORS else self._shape(part).columns)

    def reduce(self, count: int) -> None:
        """Keep the count scenarios, of all ranks together, that stand best for all. They take the others' weight."""
        with self._together():
            count = operator.index(count)
        try:
            self._run("problem_reduce", count)
        finally:
            self._known_sizes = []

    def read_first_stage(self, path: Path) -> Floats:
        """Return the first stage in a solution file, which may be that of another sample."""
        x = np.empty(self._shape(_abi.FIRST_STAGE).columns)
        self._run("problem_read_first_stage", os.fsdecode(path), x, x.size)
        return x

    def update(self, part: Part = "whole", **arrays: Any) -> None:
        """Replace data: all that is given, or after an error none. The sparsity patterns stay.

        Each of c, lower, upper, row_lower, row_upper, Q and A (in scenarios W, T and F) is given whole, or
        as {index: value} or {(row, column): value}. part is a scenario's number, "first_stage",
        "every_scenario", or "whole" for the deterministic equivalent, whose costs carry the probabilities.
        """
        code = self._part(part)
        for name in arrays:
            if name not in _abi.ARRAYS:
                raise InvalidError(f'there is no array "{name}"; the arrays are {", ".join(_abi.ARRAYS)}')
        if code == _abi.EVERY_SCENARIO and not self.scenarios:
            return
        changes = [self._replacement(code, name, value) for name, value in arrays.items() if value is not None]
        if len(changes) == 1 and not isinstance(arrays[changes[0].name], Mapping):
            self._call(
                "problem_set_values", code, _abi.ARRAYS[changes[0].name], changes[0].value, changes[0].value.size
            )
        else:
            self._call("problem_update", code, *_changes.arguments(changes))

    def _replacement(self, part: int, name: str, value: object) -> _changes.Changes:
        if isinstance(value, Mapping):
            return _changes.listed(name, value)
        every = part == _abi.EVERY_SCENARIO
        if name in MATRICES:
            old = self._matrix(0 if every else part, name)
            if every and not all(_same_pattern(old, self._matrix(k, name)) for k in range(1, len(self.scenarios))):
                raise InvalidError(f"the scenarios differ in the pattern of {name}, so update them one by one")
            return _changes.whole_matrix(name, value, old)
        shape = self._shape(0 if every else part)
        if every and len({size[name in ROW_VECTORS] for size in self._sizes()[1:]}) > 1:
            raise InvalidError(f"the scenarios differ in the length of {name}, so update them one by one")
        return _changes.whole_vector(name, value, shape.rows if name in ROW_VECTORS else shape.columns)

    def _part(self, part: Part) -> int:
        if part in _PARTS:
            return _PARTS[str(part)]
        if isinstance(part, str) or operator.index(part) < 0:
            raise InvalidError(f"part is {part!r}, but must be a scenario's number or one of {', '.join(_PARTS)}")
        return operator.index(part)

    def set_integers(self, integer: ArrayLike, part: Part = "whole") -> None:
        """Say which columns of a part must be whole, by True or False for each or for all. False relaxes them."""
        code = self._part(part)
        if code != _abi.EVERY_SCENARIO or self.scenarios:
            given = marks(integer, self._shape(0 if code == _abi.EVERY_SCENARIO else code).columns)
            self._call("problem_set_integers", code, given, given.size)

    def set_blocks(self, blocks: ArrayLike | None) -> None:
        """State each column's block from 1 on, or 0 for the first stage. None leaves them to be detected."""
        numbers = None if blocks is None else indices("blocks", blocks, self.columns)
        self._call("problem_set_blocks", numbers, 0 if numbers is None else numbers.size)

    def set_names(
        self,
        columns: Iterable[str] | None = None,
        rows: Iterable[str] | None = None,
        part: Literal["first_stage", "every_scenario"] = "first_stage",
    ) -> None:
        """Name columns and rows for written files. A problem without scenarios is all first stage."""
        for kind, names in ((_abi.COLUMN_NAME, columns), (_abi.ROW_NAME, rows)):
            if names is not None:
                texts = [encode(str(name)) for name in names]
                self._call(
                    "problem_set_names", self._part(part), kind, (ctypes.c_char_p * len(texts))(*texts), len(texts)
                )

    def write(self, path: Path) -> None:
        """Write the problem as MPS, or to a .lp path as LP; with scenarios, to a .cor path as SMPS and else flat."""
        self._run("problem_write", os.fsdecode(path))

    @property
    def columns(self) -> int:
        """The number of variables, over the first stage and this rank's scenarios."""
        return int(figure(self, "columns"))

    @property
    def rows(self) -> int:
        """The number of constraints, likewise."""
        return int(figure(self, "rows"))

    @property
    def offset(self) -> float:
        """The objective's constant."""
        return float(figure(self, "offset"))

    @property
    def maximize(self) -> bool:
        """Whether the objective is maximised."""
        return bool(figure(self, "maximize"))

    @property
    def A(self) -> sparse.csc_array:
        """A copy of the constraint matrix."""
        return self._matrix(_abi.WHOLE, "A")

    @property
    def Q(self) -> sparse.csc_array:
        """A copy of the Hessian, with both triangles."""
        return self._array(_abi.WHOLE, "Q")

    @property
    def integer(self) -> NDArray[np.bool_]:
        """A copy of the marks of the integer columns."""
        integer = self._marks(_abi.WHOLE)
        integer.flags.writeable = False  # writing to a copy would silently do nothing
        return integer

    @property
    def first_stage(self) -> FirstStage:
        """A copy of the first stage's data."""
        return FirstStage(**{f.name: self._array(_abi.FIRST_STAGE, f.name) for f in fields(FirstStage)})

    @property
    def scenarios(self) -> Sequence[Scenario]:
        """Copies of this rank's scenarios, made on demand."""
        return Computed("scenarios", figure(self, "scenarios"), self._scenario)

    @property
    def column_names(self) -> Sequence[str]:
        """The names in solution files. In a scenario they end in "@" and the scenario."""
        return Computed(
            "names", self.columns, lambda j: fetch_text("problem_get_name", self._pointer, _abi.COLUMN_NAME, j)
        )

    @property
    def row_names(self) -> Sequence[str]:
        """The rows' names, likewise."""
        return Computed("names", self.rows, lambda i: fetch_text("problem_get_name", self._pointer, _abi.ROW_NAME, i))

    def _scenario(self, number: int) -> Scenario:
        arrays = {f.name: self._array(number, f.name) for f in fields(Scenario)[1:]}
        return Scenario(self._shape(number).probability, **arrays)

    def _shape(self, part: int) -> _abi.Shape:
        shape = _abi.Shape()
        self._call("problem_get_shape", part, shape)
        return shape

    def _sizes(self) -> list[tuple[int, int]]:
        """Return the columns and rows of the first stage and of each scenario. Only reduce removes any."""
        shapes = map(self._shape, range(len(known := self._known_sizes) - 1, len(self.scenarios)))
        self._known_sizes = known + [(shape.columns, shape.rows) for shape in shapes]
        return self._known_sizes

    def _spans(self) -> Indices:
        """Return where a tree's nodes lie, in this rank's whole and in that of all: each has four ends."""
        spans = np.empty((2, figure(self, "tree_nodes"), 4), np.int64)
        for gathered, table in enumerate(spans if spans.size else ()):
            self._call("problem_get_nodes", gathered, table, table.size)
        return spans

    def _marks(self, part: int) -> NDArray[np.bool_]:
        integer = np.empty(self._shape(part).columns, np.bool_)
        self._call("problem_get_integers", part, integer, integer.size)
        return integer

    def _array(self, part: int, name: str) -> Any:
        if name == "integer":
            return integer if (integer := self._marks(part)).any() else None
        if name in MATRICES:
            return mirrored(self._matrix(part, name)) if name == "Q" else self._matrix(part, name)
        values = np.empty(self._shape(part).columns if name in COLUMN_VECTORS else self._shape(part).rows)
        self._call("problem_get_vector", part, _abi.ARRAYS[name], values, values.size)
        return values

    def _matrix(self, part: int, name: str) -> sparse.csc_array:
        own, first = self._shape(part), self._shape(_abi.FIRST_STAGE)
        rows, columns, entries = {
            "Q": (own.columns, own.columns, own.Q_entries),
            "T": (own.rows, first.columns, own.T_entries),
            "F": (first.rows, own.columns, own.F_entries),
        }.get(name, (own.rows, own.columns, own.A_entries))
        start, index, value = np.zeros(columns + 1, np.int64), np.empty(entries, np.int64), np.empty(entries)
        if entries:
            self._call("problem_get_matrix", part, _abi.ARRAYS[name], start, start.size, index, value, entries)
        return sparse.csc_array((value, index, start), shape=(rows, columns))

    def _summary(self) -> str:
        shape, scenarios = self._shape(_abi.WHOLE), len(self.scenarios)
        words = [figure(self, "name"), "max" if self.maximize else "min", "QP" if shape.Q_entries else "LP"]
        text = f"{' '.join(words).strip()}, {shape.columns:,} columns, {shape.rows:,} rows, {shape.A_entries:,} entries"
        return f"{text}, {scenarios:,} scenarios" if scenarios else text


def _same_pattern(a: sparse.csc_array, b: sparse.csc_array) -> bool:
    return a.shape == b.shape and np.array_equal(a.indptr, b.indptr) and np.array_equal(a.indices, b.indices)
