"""Run every code block of the README and of the Python page, as a reader would at the checkout's root."""

import re
import shutil
import sys

import pytest
from support import BUILD, ROOT, run

PAGES = ("README.md", "docs/python.md")
NOT_CODE = {"", "text", "json"}
SETS_UP = re.compile(r"^\s*(\S*python3? -m )?(make|pip)\b", re.M)  # CI and the packaging tests run these


def blocks(page):
    text = (ROOT / page).read_text()
    for found in re.finditer(r"^```(\w*)\n(.*?)^```", text, re.S | re.M):
        yield found[1], text.count("\n", 0, found.start()) + 1, found[2]


def cases():
    """A page's Python blocks continue one another, so they are one program. Any other block stands alone."""
    for page in PAGES:
        program = ""
        for language, line, code in blocks(page):
            if language == "python":
                program += "\n" * (line - program.count("\n")) + code  # errors then give the page's line numbers
            elif language not in NOT_CODE and not (language == "sh" and SETS_UP.search(code)):
                yield pytest.param(language, code, id=f"{page}:{line}-{language}")
        yield pytest.param("python", program, id=f"{page}-python")


def compiled(compiler, source):
    flags = ["-Wall", "-Wextra", "-Werror", "-Iinclude", "-Lbuild/lib", "-lcantle", f"-Wl,-rpath,{BUILD / 'lib'}"]
    return [[*compiler, source, "-o", "block", *flags], ["./block"]]


COMMANDS = {
    "python": [[sys.executable, "block.python"]],
    "sh": [["sh", "-e", "block.sh"]],
    "julia": [["julia", f"--project={ROOT / 'bindings' / 'julia'}", "--startup-file=no", "block.julia"]],
    "c": compiled(["cc", "-std=c99"], "block.c"),
    "cpp": compiled(["c++", "-std=c++17"], "block.cpp"),
}


@pytest.mark.parametrize(("language", "code"), list(cases()))
def test_block(language, code, tmp_path):
    assert code.strip()
    if language == "julia" and not shutil.which("julia"):
        pytest.skip("there is no julia on PATH")
    for name in ("bindings", "examples", "include"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / f"block.{language}").write_text(code)
    for command in COMMANDS[language]:
        run(*command, cwd=tmp_path)
