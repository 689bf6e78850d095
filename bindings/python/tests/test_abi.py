"""The package against cantle.h: nothing differs, and nothing is left out."""

import ctypes
import re

import pytest
from support import ROOT, run

import cantle
from cantle import _abi, _errors

HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include" / "cantle.h").read_text(), flags=re.S)
SOURCE = "".join(p.read_text() for p in (ROOT / "bindings/python/cantle").glob("*.py") if p.name != "_abi.py")
CONSTANTS = {name: int(value) for name, value in re.findall(r"CANTLE_(\w+) = (-?\d+)", HEADER)}


def letters(parameters):
    def letter(parameter):
        if re.fullmatch(r"const char \*\w+", parameter):
            return "t"
        if "*" in parameter or "_callback" in parameter:
            return "p"
        return {"int": "i", "int64_t": "n", "double": "d"}[parameter.split()[0]]

    return "".join(letter(parameter.strip()) for parameter in parameters.split(","))


def test_functions_have_the_headers_signatures():
    declared = {name: letters(p) for name, p in re.findall(r"^int cantle_(\w+)\((.*?)\);", HEADER, re.S | re.M)}
    assert declared == _abi.FUNCTIONS
    assert set(re.findall(r"^const char \*cantle_(\w+)", HEADER, re.M)) == set(_abi.TEXT_FUNCTIONS)


def test_every_function_is_called():
    composed = r"\w+_(create|destroy)|(get|describe)_(option|figure)(_text)?"
    assert [name for name in _abi.FUNCTIONS if f'"{name}"' not in SOURCE and not re.fullmatch(composed, name)] == []


def test_collectives_have_the_headers_signatures():
    declared = {name: letters(p) for name, p in re.findall(r"^    int \(\*(\w+)\)\((.*?)\);", HEADER, re.S | re.M)}
    assert {name: tuple(_abi.KINDS[k] for k in kinds) for name, kinds in declared.items()} == {
        name: prototype._argtypes_ for name, prototype in _abi.COLLECTIVES.items()
    }


def test_structs_have_the_compilers_layout(tmp_path):
    lines, expected = [], []
    for name in re.findall(r"typedef struct cantle_(\w+) \{", HEADER):
        struct = getattr(_abi, name.title().replace("_", ""))
        lines += [f"sizeof(cantle_{name})"] + [f"offsetof(cantle_{name}, {field})" for field, _ in struct._fields_]
        expected += [ctypes.sizeof(struct)] + [getattr(struct, field).offset for field, _ in struct._fields_]
    body = "".join(f'printf("%zu\\n", {line});\n' for line in lines)
    includes = "#include <cantle.h>\n#include <stddef.h>\n#include <stdio.h>\n"
    (tmp_path / "layout.c").write_text(f"{includes}int main(void) {{\n{body}}}\n")
    run("cc", "-I", ROOT / "include", "layout.c", "-o", "layout", cwd=tmp_path)
    assert list(map(int, run(tmp_path / "layout").split())) == expected


def test_constants_are_the_headers():
    ours = {name: value for name, value in vars(_abi).items() if name.isupper() and isinstance(value, int)}
    ours |= {{"c": "COST", "W": "A"}.get(name, name.upper()): value for name, value in _abi.ARRAYS.items()}
    ours |= {name.upper(): value for name, value in _abi.RESULTS.items()}
    ours |= {name.upper(): value for name, value in _abi.SERIES.items()}
    ours |= {name.upper(): value for value, name in enumerate(_abi.STATUSES)}
    ours |= {f"MEMBER_{name.upper()}": value for name, value in _abi.MEMBERS.items()}
    ours |= {f"FOR_{name.upper()}": value for name, value in _abi.SCOPES.items()}
    ours |= {f"SHARE_{name.upper()}": value for name, value in _abi.SHARES.items()}
    ours |= {name.upper(): value for value, name in enumerate(_abi.OPERATIONS)}
    ours |= {status.name: value for value, status in enumerate(cantle.Status, 1)}
    assert ours == {name: CONSTANTS[name] for name in ours}
    assert set(_errors.BY_CODE) == {value for name, value in CONSTANTS.items() if name.startswith("ERROR_")}
    assert cantle.__version__ == cantle.version()


@pytest.mark.parametrize("name", cantle.__all__)
def test_public_names_are_documented(name):
    item = getattr(cantle, name)
    members = [value for key, value in vars(item).items() if not key.startswith("_")]
    assert all(x.__doc__ for x in [item, *members] if callable(x) or isinstance(x, property))
