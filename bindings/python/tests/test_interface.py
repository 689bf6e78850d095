"""The package's public names and signatures are those of the list that was released."""

import ast
import dataclasses
import enum
import inspect
import runpy

from support import ROOT

import cantle

check = runpy.run_path(str(ROOT / "capi" / "tests" / "frozen.py"))["check"]
ADAPTERS = {"cvxpy": ["CANTLE"], "linopy": ["solve", "optimize"], "pyomo": ["Cantle"]}


def signature(name, function):
    """A keyword is an entry of its own, since more may come."""
    yield f"{name}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        where = f"at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "by name"
        yield f"{name}() takes {parameter.replace(annotation=parameter.empty)} {where}"


def members(name, kind):
    if issubclass(kind, BaseException):
        yield from (f"{name} is a {base.__name__}" for base in kind.__bases__)
    elif issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in kind)
    else:
        if kind not in (cantle.Result, cantle.Options):  # which only the package makes
            yield from signature(name, kind)
        if dataclasses.is_dataclass(kind):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind) if field.name[0] != "_")
        for base in (base for base in kind.__mro__ if base.__module__.startswith("cantle")):
            for key, value in vars(base).items():
                if key[0] != "_":
                    yield from signature(f"{name}.{key}", value) if inspect.isfunction(value) else [f"{name}.{key}"]


def entries():
    for name in cantle.__all__:
        item = getattr(cantle, name)
        yield from (members if inspect.isclass(item) else signature)(name, item)
    for module, public in ADAPTERS.items():  # read, since importing them needs their tools
        tree = ast.parse((ROOT / "bindings" / "python" / "cantle" / f"{module}.py").read_text())
        yield from (f"{module}.{node.name}" for node in tree.body if getattr(node, "name", None) in public)


def test_the_interface_has_only_grown():
    check("python", entries())
