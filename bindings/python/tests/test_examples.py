"""The examples print what they should, alone and on two ranks."""

import re

import numpy as np
import pytest
from public_data import public_data
from support import ROOT, python

EXAMPLES = ROOT / "examples"
EXPECTED = {
    "farmer.py": r"cost -108390 with acres \[170\. +80\. 250\.\].* 310 t.* 225 t.* 140 t.*save 2750;.* 2750",
    "energy_system.py": r"1 chain, cut up to 3 rows wide.*optimal: 128\.04 million.*price of 112\n",
    "farmer_mpi.py": r"optimal on 2 ranks: expected cost -11\d{4}\nof 300 seasons",
    "saddle_point.py": r"dense: the loads are (\[-0\.05 +-0\.09 +-0\.05\]).*sparse.*\1.*positive=199.*Schur.*\1",
    "saddle_point_mpi.py": r"holds \((302, 151|151, 302)\).*largest error \d\.\de-1[2-9]",
    "projection.py": r"240: \[40. 10. 10.  0. 30. 30.\], confirmed: True.*240: \[40. 20.  0.  0. 20. 40.\].*True",
    "projection_mpi.py": r"optimal on 2 ranks: cost 5000, 1250 lots of at most 4\.000",
}


def test_every_example_is_run():
    assert {path.name for path in EXAMPLES.glob("*.py")} == {*EXPECTED, "unit_commitment.py"}


@pytest.mark.parametrize("name", EXPECTED)
def test_example(name):
    output = python(EXAMPLES / name, ranks=2 if "_mpi" in name else None)
    assert re.search(EXPECTED[name], output, re.S), output


def commit(*arguments, ranks=None):
    """Return the example's output, and its columns of relaxed cost, rounded cost, gap and bound."""
    output = python(EXAMPLES / "unit_commitment.py", *arguments, ranks=ranks)
    table = np.array(re.findall(r"^ +\d+ +([\d.]+) +([\d.]+) +([\d.]+)% +([\d.]+)%", output, re.M), float)
    relaxed, rounded, gap, bound = table.T
    assert np.all(relaxed <= rounded) and np.all(gap <= bound)
    for whole, least in re.findall(r"whole commitments: \$([\d.]+),.* below \$([\d.]+)", output):
        assert relaxed[0] - 0.01 <= float(least) <= float(whole) <= rounded[0] + 0.01
    return output, relaxed


def test_unit_commitment(tmp_path):
    small = ("--hours", 8, "--scenarios", 3)
    output, linear = commit(*small, "--plots", tmp_path / "plots.png")
    assert "whole commitments" in output
    assert linear.size == 3 and (tmp_path / "plots.png").read_bytes().startswith(b"\x89PNG")
    assert commit(*small, ranks=2)[1] == pytest.approx(linear, rel=1e-6)
    assert commit(*small, "--quadratic", "--rolls", 0)[1] > 1.01 * linear[0]
    check = "from unit_commitment import *; from support import by_highs; m = Model(small_case(), 8, 3, False)"
    by_peer = python("-c", f"{check}; m.move_to(0, None); print(by_highs(m.problem))", cwd=EXAMPLES)
    assert float(by_peer) == pytest.approx(linear[0], rel=1e-6)


def test_unit_commitment_on_200_buses():
    arguments = (public_data("grid/pglib_opf_case200_activ.m"), "--hours", 4, "--scenarios", 4, "--rolls", 1)
    arguments += ("--nodes", 0)
    output, alone = commit(*arguments)
    assert "200 buses, 38 generators, 245 lines" in output and "Birchfield" in output and "Creative Commons" in output
    assert commit(*arguments, ranks=2)[1] == pytest.approx(alone, rel=1e-6)
