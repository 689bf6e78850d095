"""linopy models and a PyPSA network against HiGHS."""

import linopy
import numpy as np
import pandas as pd
import pypsa
import pytest
from numpy.testing import assert_allclose

import cantle.linopy

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def model(sense="min", quadratic=False):
    m, hours = linopy.Model(), pd.RangeIndex(4, name="hour")
    x = m.add_variables(0, 5, coords=[hours], name="x")
    y = m.add_variables(0, coords=[hours], name="y", mask=pd.Series([True, False, True, True], hours))
    m.add_constraints(
        x + y >= pd.Series([3.0, 4, 8, 9], hours), name="cover", mask=pd.Series([False] + [True] * 3, hours)
    )
    m.add_constraints(x.sum() == 13, name="total")
    cost = (pd.Series([1.0, 2, 2.5, 2.7], hours) * x).sum() + 4 * y.sum()
    cost = cost + (0.3 * x * x).sum() if quadratic else cost
    m.add_objective(cost if sense == "min" else -cost, sense=sense)
    return m


@pytest.mark.parametrize("arguments", [{}, {"sense": "max"}, {"quadratic": True}])
def test_a_masked_model(arguments):
    ours, theirs = model(**arguments), model(**arguments)
    assert cantle.linopy.solve(ours) == theirs.solve("highs") == ("ok", "optimal")
    assert ours.objective.value == pytest.approx(theirs.objective.value)
    for name in ("x", "y"):
        assert_allclose(ours.solution[name], theirs.solution[name], atol=1e-5)
    for name in ("cover", "total"):
        assert_allclose(ours.dual[name], theirs.dual[name], atol=1e-5)


def test_infeasible_and_integer_models():
    m = model()
    m.add_constraints(m.variables["x"].sum() <= 1)
    assert cantle.linopy.solve(m) == ("warning", "infeasible")
    m = linopy.Model()
    on, count = m.add_variables(binary=True), m.add_variables(0, 10, integer=True)
    m.add_constraints(2 * count + on <= 6.5)
    m.add_objective(3 * count + 2 * on, sense="max")
    assert cantle.linopy.solve(m) == ("ok", "optimal")
    assert (m.objective.value, count.solution, on.solution) == (9, 3, 0)


def network():
    """Three buses in a congested ring, with investment, storage and an emissions cap."""
    n, random, hours = pypsa.Network(), np.random.default_rng(5), 24
    n.set_snapshots(range(hours))
    buses = ["a", "b", "c"]
    n.add("Carrier", ["AC", "gas"], co2_emissions=[0, 0.4])
    n.add("Bus", buses)
    n.add("Line", ["ab", "bc", "ca"], bus0=buses, bus1=buses[1:] + buses[:1], x=[0.1, 0.2, 0.15], r=0.01, s_nom=40)
    for bus, cost in zip(buses, (31, 47, 73), strict=True):
        n.add("Load", bus, bus=bus, p_set=random.uniform(30, 90, hours))
        n.add("Generator", f"gas {bus}", bus=bus, carrier="gas", p_nom=170, marginal_cost=cost + random.random(hours))
    n.add("Generator", "wind", bus="b", p_nom_extendable=True, capital_cost=700, p_max_pu=random.random(hours))
    n.add("StorageUnit", "battery", bus="c", p_nom=15, max_hours=3, efficiency_store=0.9, marginal_cost=0.1)
    n.add("GlobalConstraint", "cap", sense="<=", constant=1300)
    return n


def test_a_pypsa_network():
    ours, theirs = network(), network()
    assert cantle.linopy.optimize(ours) == theirs.optimize(solver_name="highs") == ("ok", "optimal")
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-7)
    assert np.ptp(theirs.buses_t.marginal_price.to_numpy(), axis=1).max() > 1  # the ring is congested
    assert_allclose(ours.buses_t.marginal_price, theirs.buses_t.marginal_price, atol=1e-3)
    assert_allclose(ours.global_constraints.mu, theirs.global_constraints.mu, rtol=1e-5)
    assert_allclose(ours.generators.p_nom_opt, theirs.generators.p_nom_opt, rtol=1e-5)
