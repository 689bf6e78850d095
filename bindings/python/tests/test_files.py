"""LP files, as Cantle and other programs write and read them, and the warnings that files give."""

import warnings

import highspy
import pytest
from public_data import public_data
from support import DEPOTS

import cantle

LATE_COLUMN = "*SENSE:Maximize\nROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n UP b x 4\n LO b y 1\nQUADOBJ\n y y 2\nENDATA\n"


def highs_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def test_highs_reads_our_lp_file_and_we_read_its(tmp_path):
    # Maximise 6x + 4y - x² - y² + 7 with 1 <= x + y <= 3: the optimum is at (2, 1).
    problem = cantle.Problem([6, 4], [[1, 1]], Q=[[-2, 0], [0, -2]], row_lower=1, row_upper=3, offset=7, maximize=True)
    problem.set_names(columns=["x[a b]", "1e5"], rows=["end"])
    problem.write(tmp_path / "ours.lp")
    highs = highs_of(tmp_path / "ours.lp")
    assert highs.getObjectiveValue() == pytest.approx(18)
    highs.writeModel(str(tmp_path / "theirs.lp"))
    assert cantle.solve(cantle.read(tmp_path / "theirs.lp")).objective == pytest.approx(18)
    again = cantle.read(tmp_path / "ours.lp")
    assert (list(again.column_names), list(again.row_names), again.offset) == (["x[a b]", "1e5"], ["end"], 7)


def test_pyomo_lp_file(tmp_path):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x, m.gen = pyo.Var(["a b", "c-d"], bounds=(0, 5)), pyo.Var(within=pyo.Binary)
    m.cost = pyo.Objective(expr=(m.x["a b"] - 3) ** 2 + m.x["c-d"] - 2 * m.gen)
    m.band = pyo.Constraint(expr=(1, m.x["a b"] + m.gen, 2))
    m.write(str(tmp_path / "m.lp"), io_options={"symbolic_solver_labels": True})
    assert cantle.read(tmp_path / "m.lp").integer.sum() == 1
    assert cantle.solve(cantle.read(tmp_path / "m.lp", relax_integers=True)).objective == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(("writer", "objective"), [("pyomo", 3), ("highs", 5), ("pulp", 2)])
def test_columns_named_late(writer, objective):
    with pytest.warns(cantle.CantleWarning, match="is first named in"):
        problem = cantle.read(public_data(f"rounded/late_column_{writer}.mps"))
    assert cantle.solve(problem).objective == pytest.approx(objective)


def test_each_warning_of_a_file_points_at_the_caller(tmp_path):
    (tmp_path / "p.mps").write_text(LATE_COLUMN)
    with pytest.warns(cantle.CantleWarning) as caught:
        problem = cantle.read(tmp_path / "p.mps")
    late, sense = (str(warning.message) for warning in caught)
    assert 'p.mps:8: column "y" is first named in BOUNDS' in late and "p.mps:1: only a comment says to max" in sense
    assert {warning.filename for warning in caught} == {__file__}
    assert problem.figures["warnings"] == f"{late}\n{sense}"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cantle.solve(problem).objective == pytest.approx(1)
        cantle.read(DEPOTS)


def test_a_slightly_indefinite_q_is_a_warning():
    solver = cantle.Solver(cantle.Problem([1, 1], Q=[[1, 1.00005], [1.00005, 1]]))
    with pytest.warns(cantle.CantleWarning, match="slightly indefinite") as caught:
        assert solver.solve().status == "optimal"
    assert caught[0].filename == __file__
    solver.update(Q=[[1, 0.5], [0.5, 1]])
    assert solver.solve().warnings == ""
