"""The Pyomo solver against HiGHS."""

from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.util import IncompatibleModelError, NoFeasibleSolutionError

import cantle.pyomo


def dispatch(sense=pyo.minimize, curvature=0.0):
    """Ranges, an equation, a fixed variable, a parameter, constants, a sub-block and an inactive row."""
    m, random = pyo.ConcreteModel(), np.random.default_rng(3)
    m.x = pyo.Var(range(5), bounds=(0, 10))
    m.trade, m.wind, m.unused = pyo.Var(), pyo.Var(), pyo.Var()
    m.wind.fix(2)
    m.demand = pyo.Param(initialize=31.3, mutable=True)
    m.balance = pyo.Constraint(expr=sum(m.x.values()) + m.trade + m.wind == m.demand)
    m.grid = pyo.Block()
    m.grid.line = pyo.Constraint(expr=(-1, m.trade + 0.3 * m.x[0] + 1, 4))
    m.reserve = pyo.Constraint(expr=m.x[3] + 0.7 * m.x[2] >= 9.1)
    m.off = pyo.Constraint(expr=m.x[0] <= -1)
    m.off.deactivate()
    cost = sum(random.uniform(1, 5) * x + curvature * x**2 for x in m.x.values()) + curvature * m.x[0] * m.x[1]
    m.cost = pyo.Objective(expr=int(sense) * (cost + 0.5 * m.trade + 7), sense=sense)
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize("curvature", [0.0, 0.1])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_objective_and_prices_agree_with_highs(sense, curvature):
    found = []
    for name in ("cantle", "highs"):
        m = dispatch(sense, curvature)
        results = pyo.SolverFactory(name).solve(m)
        pyo.assert_optimal_termination(results)
        assert results.problem.upper_bound == pytest.approx(pyo.value(m.cost))
        prices = [m.dual[row] for row in (m.balance, m.grid.line, m.reserve)]
        found.append([pyo.value(m.cost), *prices, *(v for x in m.x.values() for v in (x.value, m.rc[x]))])
    assert found[0] == pytest.approx(found[1], abs=1e-4)
    assert found[0][0] == pytest.approx(found[1][0], rel=1e-7)


def test_the_new_interface_options_and_log(capsys):
    m = dispatch()
    results = SolverFactory("cantle").solve(m, tee=True, threads=1, solver_options={"method": "ipm"})
    assert (results.extra_info.result.threads, results.extra_info.result.method) == (1, "ipm")
    assert capsys.readouterr().out.strip() == results.solver_log.strip() != ""
    assert results.incumbent_objective == pytest.approx(pyo.value(m.cost))
    limited = pyo.SolverFactory("cantle").solve(m, options={"max_iterations": 1})
    assert limited.solver.termination_condition == "maxIterations"


def test_infeasible():
    m = dispatch()
    m.off.activate()
    assert pyo.SolverFactory("cantle").solve(m, load_solutions=False).solver.termination_condition == "infeasible"
    with pytest.raises(NoFeasibleSolutionError):
        pyo.SolverFactory("cantle").solve(m)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: setattr(m.trade, "domain", pyo.RangeSet(0, 10, 2)), "trade is discrete"),
        (lambda m: m.add_component("bad", pyo.Constraint(expr=m.trade**2 <= 1)), "bad is not linear"),
        (lambda m: m.add_component("bad", pyo.SOSConstraint(var=m.x, sos=1)), "bad is a SOSConstraint"),
        (lambda m: m.add_component("bad", pyo.Objective(expr=m.trade)), "2 active objectives"),
        (lambda m: m.cost.set_value(pyo.exp(m.trade)), "neither linear nor quadratic"),
    ],
)
def test_other_models_are_refused(spoil, message):
    spoil(m := dispatch())
    with pytest.raises(IncompatibleModelError, match=message):
        pyo.SolverFactory("cantle").solve(m)


def stage_model(name, model=None, x=None, curved=0.0):
    """A scenario whose first stage has a cost, a bound and a row that depend on it, and a cost of deviating."""
    k, model = int(name[-1]), pyo.ConcreteModel() if model is None else model
    if x is None:
        x = model.x = pyo.Var([0, 1], bounds=(0, 9 - k))
        model._mpisppy_node_list = [SimpleNamespace(nonant_vardata_list=[x[0], x[1]])]
    model.y = pyo.Var(bounds=(0, None))
    model.room = pyo.Constraint(expr=x[0] + x[1] <= 10 - k // 2)
    model.need = pyo.Constraint(expr=x[0] + 0.5 * k * x[1] + model.y >= 8 + 3 * k)
    model.cost = pyo.Objective(expr=k + x[0] + (0.5 + k) * x[1] + 5 * model.y + curved * (model.y - x[1]) ** 2)
    return model


@pytest.mark.parametrize("curved", [0.0, 0.3])
def test_a_scenario_creator_gives_its_extensive_form(curved):
    names, whole = ["scen0", "scen1", "scen2"], pyo.ConcreteModel()
    whole.x, whole.parts = pyo.Var([0, 1], bounds=(0, 7)), pyo.Block(names)
    for name in names:
        stage_model(name, whole.parts[name], whole.x, curved).cost.deactivate()
    whole.cost = pyo.Objective(expr=sum(part.cost.expr for part in whole.parts.values()) / 3)
    pyo.SolverFactory("cantle").solve(whole)
    problem = cantle.pyomo.from_scenario_creator(stage_model, names, {"curved": curved})
    result = cantle.solve(problem)
    assert (result.blocks, problem.column_names[:2]) == (3, ["x[0]", "x[1]"])
    assert result.objective == pytest.approx(pyo.value(whole.cost), rel=1e-7)
    assert result.first_stage.x == pytest.approx([whole.x[0].value, whole.x[1].value], abs=1e-5)


def test_integer_variables():
    m = pyo.ConcreteModel()
    m.number, m.on = pyo.Var(within=pyo.NonNegativeIntegers), pyo.Var(within=pyo.Binary)
    m.room = pyo.Constraint(expr=2 * m.number + m.on <= 6.5)
    m.worth = pyo.Objective(expr=3 * m.number + 2 * m.on, sense=pyo.maximize)
    pyo.SolverFactory("cantle").solve(m)
    assert (m.number.value, m.on.value) == (3, 0)
