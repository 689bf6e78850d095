"""CVXPY's own tests of a solver, and the options."""

import cvxpy as cp
import pytest
from cvxpy.tests import solver_test_helpers as standard
from cvxpy.tests import test_qp_solvers

from cantle.cvxpy import CANTLE


def named(suite, prefix):
    # test_lp_7 needs a multiple-precision solver, which it imports.
    names = [name for name in vars(suite) if name.startswith(prefix) and name != "test_lp_7"]
    return [pytest.param(getattr(suite, name), id=name) for name in names]


@pytest.mark.parametrize(
    "check",
    named(standard.StandardTestLPs, "test_lp")
    + named(standard.StandardTestQPs, "test_qp")
    + named(standard.StandardTestInfeasibleProblems, "test_lp"),
)
def test_standard(check):
    check(CANTLE())


def test_cvxpys_quadratic_programs():
    suite = test_qp_solvers.TestQp()
    suite.setUp()
    suite.solvers = [CANTLE()]
    suite.test_all_solvers()


def test_options_and_statistics():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - 2) + cp.norm1(x)), [cp.sum(x) <= 3])
    assert problem.solve(solver=CANTLE(method="ipm"), threads=1) == pytest.approx(6)
    assert (problem.solver_stats.extra_stats.threads, problem.solver_stats.extra_stats.method) == (1, "ipm")
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=CANTLE(), max_iterations=1)
    assert problem.status == cp.USER_LIMIT


def test_other_problems_are_refused():
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm(cp.Variable(2) - 1))).solve(solver=CANTLE())


def test_integer_and_boolean_variables():
    whole, on = cp.Variable(integer=True), cp.Variable(2, boolean=True)
    problem = cp.Problem(cp.Minimize(cp.square(whole + 2.6) - 3 * on[0] + on[1]), [on[1] >= 0.2])
    assert problem.solve(solver=CANTLE()) == pytest.approx(0.16 - 2, abs=1e-6)
    assert (whole.value, *on.value) == (-3, 1, 1)
