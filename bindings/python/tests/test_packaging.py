"""The wheel, the sdist and a git URL each install into a clean environment outside the checkout, and solve."""

import json
import os
import re
import shutil
import sys
import zipfile

import pytest
from support import DEPOTS, ROOT, by_highs, run

import cantle

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("CANTLE_", "PYTHONPATH"))}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the working tree, so that changes are tested before they are committed."""
    copy = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT, copy, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".git", "build", ".*_cache"))
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Snapshot"]):
        run("git", *arguments, cwd=copy, env={k: v for k, v in CLEAN.items() if not k.startswith("GIT_")})
    return copy


@pytest.fixture(scope="module")
def dist(source, tmp_path_factory):
    directory = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--sdist", "--wheel", "--outdir", directory, source, env=CLEAN)
    return directory


def install_and_solve(requirement, directory, install_path=CLEAN["PATH"]):
    python, command = directory / "env/bin/python", directory / "env/bin/cantle"
    run(sys.executable, "-m", "venv", "--without-pip", directory / "env", env=CLEAN)
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement]
    run(*pip, env=CLEAN | {"PATH": install_path})
    for path in DEPOTS.parent.glob("depots.*"):
        shutil.copy(path, directory)
    bare = {"cwd": directory, "env": {"PATH": str(python.parent)}}
    program = "import cantle; print(cantle.solve(cantle.read('depots.cor')).objective, cantle.get_library())"
    objective, library = run(python, "-c", program, **bare).split()
    assert library.startswith(str(directory))
    by_command = json.loads(run(command, "solve", "depots.cor", "--json", **bare))["objective"]
    assert float(objective) == by_command == pytest.approx(by_highs(cantle.read(DEPOTS)))
    assert "cantle.h" in os.listdir(run(python, "-c", "import cantle; print(cantle.get_include())", **bare).strip())


def test_the_wheel_needs_no_go(dist, tmp_path):
    (wheel,) = dist.glob("*.whl")
    if sys.platform == "linux":  # as `make wheel` does
        run(sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", tmp_path, wheel)
        (wheel,) = tmp_path.glob("*-manylinux*.whl")
    assert re.fullmatch(rf"cantle-{cantle.__version__}-py3-none-(?!any)[\w.]+\.whl", wheel.name)
    names = zipfile.ZipFile(wheel).namelist()
    assert "cantle/py.typed" in names and sum("libcantle" in name for name in names) == 1
    assert {f"cantle/{header.relative_to(ROOT)}" for header in (ROOT / "include").rglob("*.h*")} <= set(names)
    install_and_solve(wheel, tmp_path, install_path=str(tmp_path))


def test_the_sdist(dist, tmp_path):
    (sdist,) = dist.glob("*.tar.gz")
    install_and_solve(sdist, tmp_path)


def test_a_git_url(source, tmp_path):
    install_and_solve(f"git+{source.as_uri()}", tmp_path)
