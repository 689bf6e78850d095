"""Stochastic unit commitment on a DC network (Petra, Schenk, Lubin and Gärtner, 2014, model 2.1).

    python examples/unit_commitment.py [CASE.m] [--quadratic] [--plots OUT.png]
    mpiexec -n 2 python -m mpi4py examples/unit_commitment.py CASE.m

The first stage decides which generators are on in each hour; each wind scenario then dispatches
them. Beyond the paper, wind can be curtailed and load shed. The relaxation 0 <= on <= 1 is solved
and rounded up, which stays feasible and bounds the gap. The rounded plan's duals are the nodal
prices. Then the horizon rolls on by an hour, and the same solver starts from its last solution.
On the first horizon, branch and bound solves the model with whole commitments, starting from the
rounded plan, and shows what the rounding has cost.

CASE.m is a MATPOWER case, such as one of PGLib-OPF's. It gives the network, peak loads and costs;
minimum outputs and phase shifts are ignored. The load's shape, the ramps and the wind are synthetic.
"""

import argparse
import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import cantle

try:
    from mpi4py import MPI

    COMM = MPI.COMM_WORLD
except (ImportError, RuntimeError):  # no mpi4py, or no MPI for it
    COMM = None
RANK, RANKS = (COMM.rank, COMM.size) if COMM else (0, 1)

Array = NDArray[Any]
SHED_COST = 1000.0  # $/MWh
RAMP = 0.4  # of a generator's capacity, per hour
IDLE_SHARE = 0.1  # where the case has no fixed cost, being on costs this share of running flat out
WIND_SHARE, FARMS = 0.4, 4  # the farms' capacity, as a share of the peak load
OFF = 1e-6  # an interior-point solution reaches 0 only to its tolerance


@dataclass
class Case:
    """A network in MW and $. Buses are numbered from 0."""

    name: str
    credit: str
    load: Array  # by bus
    site: Array  # by generator: its bus
    capacity: Array
    costs: Array  # rows: quadratic, linear and fixed
    ends: Array  # by line: rows from and to
    reactance: Array  # radians per MW
    limit: Array


def small_case() -> Case:
    """Cheap plants in the west, a city in the east, and thin lines between them."""
    return Case(
        name="six-bus network",
        credit="",
        load=np.array([20.0, 40, 60, 120, 200, 80]),
        site=np.array([0, 1, 2, 3, 4, 5]),
        capacity=np.array([220.0, 120, 90, 110, 80, 50]),
        costs=np.array([[0.01, 0.02, 0.04, 0.05, 0.08, 0.1], [12, 18, 25, 32, 48, 70], [500, 300, 220, 200, 120, 60]]),
        ends=np.array([[0, 0, 1, 1, 2, 3, 3, 4], [1, 2, 2, 3, 5, 4, 5, 5]]),
        reactance=np.array([4, 5, 4, 9, 10, 3, 4, 3]) * 1e-4,
        limit=np.array([200.0, 200, 150, 110, 100, 200, 150, 150]),
    )


def read_case(path: Path) -> Case:
    text = path.read_text(errors="replace")
    code = re.sub(r"%.*", "", text)

    def table(name: str) -> Array:
        if not (found := re.search(rf"mpc\.{name}\s*=\s*(\[[^\]]*|[^;]*)", code)):
            raise ValueError(f"it has no mpc.{name}")
        rows = [row.replace(",", " ").split() for row in re.split(r"[;\n]", found[1].lstrip("["))]
        return np.array([row for row in rows if row], dtype=float)

    bus, gen, branch = table("bus"), table("gen"), table("branch")
    usable = (gen[:, 7] > 0) & (gen[:, 8] > 0)
    gen, cost, branch = gen[usable], table("gencost")[: usable.size][usable], branch[branch[:, 10] > 0]
    if np.any(cost[:, 0] != 2) or np.any(cost[:, 3] > 3):
        raise ValueError("its costs are not polynomials of degree 2 or less")
    number = np.vectorize({label: index for index, label in enumerate(bus[:, 0])}.__getitem__)
    header = re.sub(r"(?m)^[% ]+|[% ]+$", "", text.partition("\nfunction")[0][: text.find("mpc.")]).split("\n\n")
    credit = [" ".join(part.split()) for part in header if re.search(r"Library|Copyright|Licen[cs]e|^\[\d", part)]
    return Case(
        name=path.stem,
        credit="\n".join(credit),
        load=bus[:, 2],
        site=number(gen[:, 0]),
        capacity=gen[:, 8],
        costs=np.array([np.pad(row[4 : 4 + int(row[3])], (3 - int(row[3]), 0)) for row in cost]).T,
        ends=number(branch[:, :2].T),
        reactance=branch[:, 3] * np.where(branch[:, 8] == 0, 1, branch[:, 8]) / table("baseMVA").item(),
        limit=np.where(branch[:, 5] == 0, np.inf, branch[:, 5]),
    )


def numbered(hours: int, **sizes: int) -> dict[str, Array]:
    """Number a scenario's columns or rows, as an (hours, size) table for each kind."""
    kinds = np.split(np.arange(hours * sum(sizes.values())), hours * np.cumsum(list(sizes.values()))[:-1])
    return {name: indices.reshape(hours, -1) for name, indices in zip(sizes, kinds, strict=True)}


def assemble(shape: tuple[int, int], *terms: tuple[Any, Any, Any]) -> sparse.coo_array:
    """Build a matrix from (rows, columns, values) tables, each triple broadcast together."""
    row, column, value = (
        np.concatenate(t, axis=None) for t in zip(*(np.broadcast_arrays(*t) for t in terms), strict=True)
    )
    return sparse.coo_array((value, (row, column)), shape=shape)


def elements(*tables: tuple[Array, Any]) -> dict[int, float]:
    return {int(i): float(v) for indices, values in tables for i, v in np.broadcast(indices, values)}


class Model:
    """This rank's share of the problem, and where each quantity lies in it."""

    def __init__(self, case: Case, hours: int, scenarios: int, quadratic: bool) -> None:
        self.case, self.hours, self.probability = case, hours, 1 / scenarios
        self.own = np.array_split(np.arange(scenarios), RANKS)[RANK]
        buses, units, lines = case.load.size, case.site.size, case.limit.size
        self.farms, self.towns = np.linspace(0, buses - 1, FARMS).astype(int), np.flatnonzero(case.load > 0)
        self.column = numbered(hours, output=units, wind=FARMS, shed=self.towns.size, flow=lines, angle=buses)
        self.row = numbered(hours, balance=buses, kirchhoff=lines, capacity=units, ramp=units)
        self.on = numbered(hours, on=units)["on"]
        fixed = np.where(case.costs[2] > 0, case.costs[2], IDLE_SHARE * case.costs[1] * case.capacity)
        self.fixed_cost = np.tile(fixed, hours)
        template = self.template(quadratic)
        self.problem = cantle.TwoStageProblem(cantle.FirstStage(self.fixed_cost, upper=1), comm=COMM)
        for local in range(self.own.size):
            self.problem.add_scenario(cantle.Variant(self.probability, like=0) if local else template)

    def template(self, quadratic: bool) -> cantle.Scenario:
        """The equations (2.1b) to (2.1h), still without load and wind."""
        case, row = self.case, self.row
        output, wind, shed, flow, angle = self.column.values()
        (source, sink), m, n = case.ends, row["ramp"].max() + 1, angle.max() + 1
        W = assemble(
            (m, n),
            (row["balance"][:, case.site], output, 1),
            (row["balance"][:, self.farms], wind, 1),
            (row["balance"][:, self.towns], shed, 1),
            (row["balance"][:, source], flow, -1),
            (row["balance"][:, sink], flow, 1),
            (row["kirchhoff"], flow, case.reactance),
            (row["kirchhoff"], angle[:, source], -1),
            (row["kirchhoff"], angle[:, sink], 1),
            (row["capacity"], output, 1),
            (row["ramp"], output, 1),
            (row["ramp"][1:], output[:-1], -1),
        )
        T = assemble((m, self.on.size), (row["capacity"], self.on, -case.capacity))
        Q = assemble((n, n), (output, output, 2 * case.costs[0])) if quadratic else None
        cost, lower, upper, row_lower, row_upper = (
            np.zeros(n),
            np.zeros(n),
            np.full(n, np.inf),
            np.zeros(m),
            np.zeros(m),
        )
        cost[output], cost[shed] = case.costs[1], SHED_COST
        lower[flow], upper[flow] = -case.limit, case.limit
        lower[angle[:, 1:]], upper[angle[:, 1:]], upper[angle[:, 0]] = -np.pi, np.pi, 0
        row_lower[row["capacity"]] = -np.inf
        row_lower[row["ramp"]], row_upper[row["ramp"]] = -RAMP * case.capacity, RAMP * case.capacity
        bounds: dict[str, Any] = {"lower": lower, "upper": upper, "row_lower": row_lower, "row_upper": row_upper}
        return cantle.Scenario(self.probability, cost, W, T, Q=Q, **bounds)

    def load(self, start: int) -> Array:
        """A day with its trough at 4 and its peak at 18, by hour and bus."""
        clock = (start + np.arange(self.hours)) % 24
        return np.outer(np.interp(clock, [0, 4, 9, 14, 18, 24], [0.66, 0.55, 0.85, 0.82, 1, 0.66]), self.case.load)

    def wind(self, start: int, scenario: int) -> Array:
        """A forecast whose error is partly common to the farms, and grows from nothing in the first hour."""
        random = np.random.default_rng(scenario)  # the same whichever rank draws it, and as the horizon rolls
        shocks = random.standard_normal((start + self.hours, 1 + FARMS))[start:]
        steps = 0.06 * shocks[:, :1] + 0.04 * shocks[:, 1:]
        forecast = 0.5 + 0.25 * np.cos(2 * np.pi * (start + np.arange(self.hours)[:, None] - np.arange(FARMS)) / 24)
        share: Array = np.clip(forecast + steps.cumsum(axis=0) - steps[0], 0, 1)
        return share * float(WIND_SHARE * self.case.load.sum() / FARMS)

    def move_to(self, start: int, last_output: Array | None) -> None:
        """Load the data of the horizon that begins at hour start, and free the commitment."""
        load, balance, first_ramp = self.load(start), self.row["balance"], self.row["ramp"][0]
        before, reach = (0, np.inf) if last_output is None else (last_output, RAMP * self.case.capacity)
        self.problem.update("first_stage", lower=0, upper=1)
        self.problem.update(
            "every_scenario",
            row_lower=elements((balance, load), (first_ramp, before - reach)),
            row_upper=elements((balance, load), (first_ramp, before + reach)),
            upper=elements((self.column["shed"], load[:, self.towns])),
        )
        for local, scenario in enumerate(self.own):
            self.problem.update(local, upper=elements((self.column["wind"], self.wind(start, scenario))))

    def expected(self, result: cantle.Result, kind: str) -> Array:
        """The mean of some columns over all ranks' scenarios, or of some rows' duals, which carry the probability."""
        indices = (self.column | self.row)[kind]
        own = (s.y[indices] if kind in self.row else self.probability * s.x[indices] for s in result.scenarios)
        total: Array = sum(own, np.zeros(indices.shape))
        return COMM.allreduce(total) if COMM else total


def solved(solver: cantle.Solver) -> cantle.Result:
    result = solver.solve()
    if result.status != "optimal":
        sys.exit(f"the solve ended as {result!r}")
    return result


def compare(model: Model, rounded: cantle.Result, nodes: int) -> None:
    """Solve the model with whole commitments, in so many nodes at most."""
    model.problem.update("first_stage", lower=0, upper=1)
    model.problem.set_integers(True, "first_stage")
    with cantle.Solver(model.problem, max_nodes=nodes) as solver:
        solver.set_start(rounded.x)
        whole = solver.solve()
    model.problem.set_integers(False, "first_stage")
    say(
        f"     whole commitments: ${whole.objective:.2f}, {1 - whole.objective / rounded.objective:.1%} below rounding;"
        f" none is below ${whole.bound:.2f} ({whole.figures['nodes']} nodes, {whole.solve_seconds:.2f} seconds)"
    )


def plot(model: Model, relaxed: cantle.Result, rounded: cantle.Result, path: Path) -> None:
    output, wind, shed, prices = (model.expected(rounded, kind) for kind in ("output", "wind", "shed", "balance"))
    if RANK != 0:
        return
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    case, edges, merit = model.case, np.arange(model.hours + 1), np.argsort(model.case.costs[1], kind="stable")
    figure = Figure(figsize=(12, 8), layout="constrained")
    (before, after), (dispatch, price) = figure.subplots(2, 2, sharex=True)
    for axes, result, title in ((before, relaxed, "Relaxed commitment"), (after, rounded, "Rounded up")):
        on = result.first_stage.x[model.on][:, merit].T
        mesh = axes.pcolormesh(edges, np.arange(merit.size + 1) + 0.5, on, cmap="Blues", vmin=0, vmax=1)
        axes.set(title=f"{title}: \\${result.objective:,.0f}", ylabel="generator, cheapest first")
    figure.colorbar(mesh, ax=after, label="on")

    def steps(values: Array) -> Array:
        return np.concatenate([values, values[-1:]]).T

    layers = steps(np.column_stack([output[:, merit], wind.sum(axis=1), shed.sum(axis=1)]))
    colours = [*colormaps["copper"](np.linspace(0.2, 1, merit.size)), "mediumseagreen", "red"]
    labels = ["generators, cheapest first", *[None] * (merit.size - 1), "wind", "shed"]
    dispatch.stackplot(edges, layers, step="post", colors=colours, labels=labels, linewidth=0)
    dispatch.step(edges, steps(model.load(0).sum(axis=1)), "k", where="post", label="load")
    dispatch.set(title="Expected dispatch", xlabel="hour", ylabel="MW", ylim=(0, 1.15 * case.load.sum()))
    dispatch.legend(loc="upper left", ncols=4, fontsize="small")
    price.step(edges, steps(prices).T, where="post", color="tab:blue", alpha=0.5, linewidth=1)
    price.set(title="Expected price at each bus", xlabel="hour", ylabel="\\$/MWh")
    figure.suptitle(f"{case.name}, {round(1 / model.probability)} wind scenarios")
    figure.supxlabel(textwrap.fill(case.credit, 220), fontsize=7, parse_math=False)
    figure.savefig(path)


def say(text: str) -> None:
    if RANK == 0:
        print(text, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", nargs="?", type=Path, help="a MATPOWER file; by default a six-bus network")
    parser.add_argument("--hours", type=int, default=24, help="the horizon")
    parser.add_argument("--scenarios", type=int, default=16)
    parser.add_argument("--rolls", type=int, default=2, help="how often the horizon moves on by an hour")
    parser.add_argument("--nodes", type=int, default=50, help="the most for branch and bound; 0 leaves it out")
    parser.add_argument("--quadratic", action="store_true", help="include the costs' quadratic terms")
    parser.add_argument("--plots", type=Path, metavar="OUT.png", help="draw the first horizon, with matplotlib")
    options = parser.parse_args()
    if min(options.hours, options.scenarios, options.rolls + 1, options.nodes + 1) < 1:
        parser.error("--hours and --scenarios must be positive, and --rolls and --nodes not negative")
    try:
        case = read_case(options.case) if options.case else small_case()
    except (OSError, ValueError, LookupError) as error:
        parser.error(f"cannot read {options.case} as a MATPOWER case: {error}")
    say(f"{case.name}: {case.load.size} buses, {case.site.size} generators, {case.limit.size} lines\n{case.credit}")

    model = Model(case, options.hours, options.scenarios, options.quadratic)
    planner, pricer = cantle.Solver(model.problem, warm_start=True), cantle.Solver(model.problem, warm_start=True)
    say(f"{options.scenarios} scenarios of {options.hours} hours on {RANKS} rank(s)")
    say("hour   relaxed $   rounded $   gap  a priori   prices $/MWh  iterations  seconds")
    last_output = None
    for start in range(options.rolls + 1):
        model.move_to(start, last_output)
        relaxed = solved(planner)
        on = relaxed.first_stage.x > OFF
        model.problem.update("first_stage", lower=on, upper=on)
        rounded = solved(pricer)
        # The best integer plan costs between the two. Even without the second solve, rounding adds only fixed costs.
        gap = rounded.objective / relaxed.objective - 1
        a_priori = model.fixed_cost @ (on - relaxed.first_stage.x) / relaxed.objective
        prices = model.expected(rounded, "balance")
        say(
            f"{start:4} {relaxed.objective:11.2f} {rounded.objective:11.2f} {gap:5.1%} {a_priori:9.1%}"
            f" {prices.min():6.1f} to {prices.max():5.1f} {relaxed.iterations:5} + {rounded.iterations:2}"
            f" {relaxed.solve_seconds + rounded.solve_seconds:8.2f}"
        )
        if options.nodes and start == 0:
            compare(model, rounded, options.nodes)
        if options.plots and start == 0:
            plot(model, relaxed, rounded, options.plots)
        last_output = model.expected(rounded, "output")[0]


if __name__ == "__main__":
    main()
