"""The headers, the options, the figures and the command are what interface/ says they are.

Arguments: the library, the command and the C compiler.
"""

import ctypes
import json
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import frozen

ROOT = Path(__file__).resolve().parents[2]
LIBRARY, COMMAND, COMPILER = sys.argv[1:4]


def output(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def code_of(header):
    text = (ROOT / "include" / header).read_text(encoding="utf-8")
    return " ".join(re.sub(r"/\*.*?\*/|//[^\n]*|^#[^\n]*", " ", text, flags=re.S | re.M).split())


def unnamed(parameters):
    return ", ".join(re.sub(r"(?<=[ *])\w+$", "", part.strip()).strip() for part in parameters.split(","))


def without_parameter_names(declaration):
    return re.sub(r"\(([^()]*)\)$", lambda found: f"({unnamed(found[1])})", declaration)


def fields(body):
    """Yield each field's name and declaration."""
    for declaration in filter(None, map(str.strip, body.split(";"))):
        if pointer := re.search(r"\(\*(\w+)\)", declaration):
            yield pointer[1], without_parameter_names(declaration)
        else:
            kind, names = re.fullmatch(r"((?:const )?\w+) (.*)", declaration).groups()
            yield from ((name.lstrip("*"), f"{kind} {name}") for name in names.split(", "))


def evaluated(expressions):
    """Return the compiler's value for each integer expression."""
    body = "".join(f'printf("%lld\\n", (long long)({expression}));\n' for expression in expressions)
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "values.c"), Path(folder, "values")
        source.write_text(
            f"#include <cantle.h>\n#include <stddef.h>\n#include <stdio.h>\nint main(void) {{\n{body}}}\n"
        )
        output(COMPILER, "-I", ROOT / "include", source, "-o", program)
        return output(program).split()


def c_entries():
    code, numbers = code_of("cantle.h"), {}
    for name, body in re.findall(r"enum (\w*) ?\{(.*?)\}", code):
        numbers |= {f"enum {name or '(unnamed)'}: {key} =": key for key in re.findall(r"CANTLE_\w+", body)}
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", code):
        # Not its size, since a struct may grow at the end.
        numbers |= {f"struct {name}: {text} at": f"offsetof({name}, {field})" for field, text in fields(body)}
    yield from (f"{text} {value}" for text, value in zip(numbers, evaluated(numbers.values()), strict=True))
    rest = re.sub(r'extern "C" \{|(typedef struct|enum) \w* ?\{.*?\}[^;]*;', "", code)
    yield from (without_parameter_names(declaration.strip()) for declaration in rest.split(";")[:-1])
    public = r"static inline ([^{]*(?:cantle_mpi_table|cantle_comm_create_mpi\w*)\([^{]*) \{"
    yield from (f"cantle_mpi.h: {without_parameter_names(d)}" for d in re.findall(public, code_of("cantle_mpi.h")))


def cpp_entries():
    """Yield what the namespace and its types declare, but not what is private or in detail."""
    code = " ".join(map(code_of, sorted((ROOT / "include").rglob("*.hpp"))))
    code = re.sub(r'"(\\.|[^"\\])*"', '""', code).replace("= {}", "= EMPTY")
    scopes, text = [["", True]], ""  # each scope's prefix, and whether it is public now
    for token in re.split(r"([{};]|\b(?:public|protected|private):)", code):
        if token in ("{", ";"):
            head, (prefix, visible) = text.strip(), scopes[-1]
            opened = re.search(r"\b(namespace|struct|class) (\w+)(?: : .*)?$", head) if token == "{" else None
            shown = visible and all(public for _, public in scopes) and (not opened or opened[2] != "detail")
            if shown and re.match(r"\w", head):
                yield f"{prefix} {re.sub(r'[)] : .*', ')', head).replace('EMPTY', '{}')}".strip()
            if token == "{":
                starts_public = opened and (opened[1] != "class" or "enum" in head) and opened[2] != "detail"
                scopes.append([f"{opened[2]}:" if opened else "", bool(starts_public)])
        elif token == "}":
            prefix, _ = scopes[-1]
            if text.strip() and all(public for _, public in scopes):  # the values of an enumeration
                yield from (f"{prefix} {value.strip()}" for value in text.split(","))
            scopes.pop()
        elif token.endswith(":") and token[:-1] in ("public", "protected", "private"):
            scopes[-1][1] = token == "public:"
        else:
            text = token
            continue
        text = ""


class Description(ctypes.Structure):
    _fields_ = [
        ("size", ctypes.c_int64),
        *((name, ctypes.c_char_p) for name in ("name", "help")),
        *((name, ctypes.c_int) for name in ("type", "scope")),
        *((name, ctypes.c_char_p) for name in ("default", "choices")),
        *((name, ctypes.c_double) for name in ("minimum", "maximum")),
    ]


def named_entries(noun):
    """A handle or a choice is an entry of its own, since more may come."""
    describe, row = getattr(ctypes.CDLL(LIBRARY), f"cantle_describe_{noun}"), Description(ctypes.sizeof(Description))
    index = 0
    while describe(ctypes.c_int64(index), ctypes.byref(row)) == 0 and row.name:
        name, kind = f"{noun} {row.name.decode()}", ("boolean", "integer", "real", "text")[row.type - 1]
        default = f" = {row.default.decode()}" if noun == "option" else ""
        for bit, handle in enumerate(("problem", "solver", "saddle", "ldl", "comm")):
            if row.scope >> bit & 1:
                yield f"{name} of {handle}: {kind}{default}"
        yield from (f"{name} takes {choice}" for choice in row.choices.decode().split("|") if choice)
        index += 1


def command_entries():
    text = output(COMMAND, "--help")
    yield from (f"verb {verb}" for verb in re.findall(r"^(?:usage:| +) cantle (\w+)", text, re.M))
    yield from (f"flag {flag}" for flag in re.findall(r"(?:^  |cantle |\| )(--(?:\[no-\])?[a-z-]+)", text, re.M))
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder, "solution.json")
        report = output(COMMAND, "solve", ROOT / "examples" / "depots.cor", "--json", "--solution", solution)
        yield from (f"--json has {key}" for key in json.loads(report))
        report = output(COMMAND, "explain", ROOT / "examples" / "bakery.lp", "--json")
        yield from (f"explain --json has {key}" for key in json.loads(report))
        yield from (f"--solution has {key}" for key in json.loads(solution.read_text()))


class Interface(unittest.TestCase):
    def test_c(self):
        frozen.check("c", c_entries())

    def test_cpp(self):
        frozen.check("cpp", cpp_entries())

    def test_options_and_figures(self):
        frozen.check("options", [*named_entries("option"), *named_entries("figure")])

    def test_command(self):
        frozen.check("command", command_entries())

    def test_differences_are_told_apart(self):
        self.assertEqual(frozen.complaints(["a", "b"], ["b", "a"]), "")
        self.assertRegex(frozen.complaints(["a", "b"], ["a"]), r"changed or gone.*\nb$")
        self.assertRegex(frozen.complaints(["a"], ["a", "c"]), r"^These are new.*\nc$")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
