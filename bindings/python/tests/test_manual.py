"""Run every code block of the README and of some pages, as a reader would at the checkout's root."""

import re
import shutil
import sys

import pytest
from support import BUILD, ROOT, run

PAGES = ("README.md", "docs/command.md", "docs/cpp.md", "docs/explain.md", "docs/python.md")
PAGES += ("docs/batch.md", "docs/integer.md", "docs/stochastic.md", "docs/trees.md")
SETS_UP = re.compile(r"^\s*(\S*python3? -m )?(make|pip)\b", re.M)  # CI and the packaging tests run these


def blocks(page):
    text = (ROOT / page).read_text()
    for found in re.finditer(r"^```(\w*)\n(.*?)^```", text, re.S | re.M):
        yield found[1], text.count("\n", 0, found.start()) + 1, found[2]


def cases():
    """A page's blocks of Python or C++ continue one another, so they are one program. A shell block stands alone."""
    for page in PAGES:
        programs = {}
        for language, line, code in blocks(page):
            if language == "sh" and not SETS_UP.search(code):
                yield pytest.param(language, code, id=f"{page}:{line}-{language}")
            elif language not in ("", "sh"):
                program = programs.get(language, "")
                programs[language] = program + "\n" * (line - program.count("\n")) + code  # keeps the line numbers
        for language, program in programs.items():
            yield pytest.param(language, program, id=f"{page}-{language}")


CPP_FLAGS = ["-std=c++17", "-Wall", "-Werror", "-Iinclude", "-include", "cantle.hpp", "-Lbuild/lib", "-lcantle"]
COMMANDS = {
    "python": [[sys.executable, "block.python"]],
    "sh": [["sh", "-e", "block.sh"]],
    "cpp": [["c++", "block.cpp", "-o", "block", *CPP_FLAGS, f"-Wl,-rpath,{BUILD / 'lib'}"], ["./block"]],
}


@pytest.mark.parametrize(("language", "code"), list(cases()))
def test_block(language, code, tmp_path):
    assert code.strip()
    if language == "cpp":
        if not shutil.which("c++"):
            pytest.skip("there is no c++ on PATH")
        code = f"int main() {{{code}}}"
    for name in ("examples", "include"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / f"block.{language}").write_text(code)
    for command in COMMANDS[language]:
        run(*command, cwd=tmp_path)
