"""The package's modules import each other one way, also inside functions and under TYPE_CHECKING."""

import ast

import pytest
from support import ROOT

PACKAGE = ROOT / "bindings" / "python" / "cantle"
# A module may import only those of earlier layers.
LAYERS = [
    ["_abi", "_errors", "_guard", "_sequence", "_warnings"],
    ["_arrays", "_iteration"],
    ["_library", "_mpi", "_plots"],
    ["_blocks", "_comm", "_options"],
    ["_changes", "_handle"],
    ["_ldl", "_problem", "_saddle"],
    ["_pyomo_model", "_result", "_sources"],
    ["_explanation", "_findings", "_pyomo_scenarios"],
    ["_solver"],
    ["_linprog", "_studies"],
    ["__init__"],
    ["cvxpy", "linopy", "pyomo"],
]
LAYER_OF = {module: number for number, layer in enumerate(LAYERS) for module in layer}


def imported(source):
    """Return the package's modules that the source imports. Any other name of the package comes from __init__."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = ["cantle"] * node.level + ([node.module] if node.module else [])
            names += [".".join([*origin, alias.name]) for alias in node.names]
    paths = [f"{name}.".split(".") for name in names]
    return {path[1] if path[1] in LAYER_OF else "__init__" for path in paths if path[0] == "cantle"}


@pytest.mark.parametrize(
    ("source", "modules"),
    [
        ("from . import _abi, Problem", {"_abi", "__init__"}),
        ("if TYPE_CHECKING:\n    from ._handle import Handle", {"_handle"}),
        ("def late():\n    import cantle._solver", {"_solver"}),
        ("import cantle\nfrom cantle._result import Result", {"__init__", "_result"}),
        ("import cvxpy\nfrom pyomo import environ", set()),
    ],
)
def test_every_form_of_import_is_seen(source, modules):
    assert imported(source) == modules


def test_imports_point_one_way():
    sources = {path.stem: path.read_text() for path in PACKAGE.rglob("*.py")}
    assert sources.keys() == LAYER_OF.keys()
    imports = [(module, target) for module, source in sources.items() for target in imported(source)]
    assert [(module, target) for module, target in imports if LAYER_OF[target] >= LAYER_OF[module]] == []
