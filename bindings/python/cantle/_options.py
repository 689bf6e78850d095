"""Options and figures. Their names, types and defaults all come from the library's table."""

import ctypes
import itertools
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Protocol

import numpy as np

from . import _abi
from ._errors import InvalidError
from ._library import call, decode, fetch_text


class Owner(Protocol):
    """An object of the library that has options and figures."""

    _kind: ClassVar[str]

    @property
    def _pointer(self) -> int: ...


@dataclass(frozen=True)
class Description:
    """An option or a figure. handles says which of "problem", "solver", "saddle", "ldl" and "comm" have it."""

    name: str
    help: str
    type: type
    handles: tuple[str, ...]
    default: bool | int | float | str | None = None
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None


def describe_options() -> dict[str, Description]:
    """Describe every option, by name."""
    return {entry.name: entry for entry in _table("option")}


def describe_figures() -> dict[str, Description]:
    """Describe every figure, by name."""
    return {entry.name: entry for entry in _table("figure")}


@cache
def _table(kind: str) -> list[Description]:
    table = []
    for index in itertools.count():
        entry = _abi.Description()
        call(f"describe_{kind}", index, entry)
        if entry.name is None:
            break
        table.append(_describe(entry, is_option=kind == "option"))
    return table


def _describe(entry: _abi.Description, is_option: bool) -> Description:
    kind = _abi.TYPES[entry.type]
    handles = tuple(name for name, bit in _abi.SCOPES.items() if entry.scope & bit)
    if not is_option:
        return Description(decode(entry.name), decode(entry.help), kind, handles)
    text = decode(entry.default_value)
    default = text == "true" if kind is bool else kind(text)
    choices = tuple(filter(None, decode(entry.choices).split("|")))
    limits = (entry.minimum, entry.maximum) if kind in (int, float) else (None, None)
    return Description(decode(entry.name), decode(entry.help), kind, handles, default, choices, *limits)


@cache
def _of_handle(kind: str, handle: str) -> dict[str, Description]:
    return {entry.name: entry for entry in _table(kind) if handle in entry.handles}


def _get(kind: str, pointer: int, entry: Description) -> Any:
    if entry.type is str:
        return fetch_text(f"get_{kind}_text", pointer, entry.name)
    value = ctypes.c_double()
    call(f"get_{kind}", pointer, entry.name, ctypes.byref(value))
    return entry.type(value.value)


def figure(handle: Owner, name: str) -> Any:
    return _get("figure", handle._pointer, _of_handle("figure", handle._kind)[name])


def figures_of(handle: Owner) -> dict[str, Any]:
    return {name: figure(handle, name) for name in _of_handle("figure", handle._kind)}


class Options(Mapping[str, Any]):
    """An object's options, which can be assigned: solver.options["tolerance"] = 1e-6. None means the default."""

    def __init__(self, handle: Owner) -> None:
        self._handle, self._known = handle, _of_handle("option", handle._kind)

    def __getitem__(self, name: str) -> Any:
        return _get("option", self._handle._pointer, self._known[name])

    def __setitem__(self, name: str, value: object) -> None:
        if value is None and name in self._known:
            value = self._known[name].default
        if isinstance(value, numbers.Real | np.bool_):
            call("set_option", self._handle._pointer, name, float(value))
        elif isinstance(value, str) or name not in self._known:  # the library suggests a name
            call("set_option_text", self._handle._pointer, name, str(value))
        else:
            raise InvalidError(f'option "{name}" takes a {self._known[name].type.__name__}, not {value!r}')

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)

    def __repr__(self) -> str:
        return f"Options({dict(self)})"

    def update(self, options: Mapping[str, object] | None = None, **named: object) -> None:
        """Set several options."""
        for name, value in {**(options or {}), **named}.items():
            self[name] = value
