"""Plan a year of a small power system in PyPSA. Cantle finds the order of time in it, and solves it in slices.

python examples/energy_system.py [--snapshots 2190]
"""

import argparse
import logging
import warnings

import numpy as np
import pypsa

import cantle.linopy

HOURS = 8760
TOWNS = ("north", "east", "south")


def network(snapshots: int) -> pypsa.Network:
    """Each town may build wind, sun, gas and a battery, and lines join them in a ring. Gas has a yearly cap."""
    rng, hour = np.random.default_rng(1), np.arange(snapshots) * HOURS / snapshots
    n = pypsa.Network()
    n.set_snapshots(range(snapshots))
    n.snapshot_weightings.loc[:, :] = HOURS / snapshots
    n.add("Carrier", ["AC", "wind", "sun", "gas", "battery"], co2_emissions=[0, 0, 0, 0.4, 0])
    n.add("Bus", TOWNS, carrier="AC")
    day, winter = np.sin(2 * np.pi * (hour - 6) / 24), np.cos(2 * np.pi * hour / HOURS)
    for k, town in enumerate(TOWNS):
        gusts = np.convolve(rng.standard_normal(snapshots), np.full(9, 1 / 3), "same")
        wind = np.clip(0.35 + 0.1 * winter + 0.3 * gusts, 0, 1)
        sun = np.clip(day - 0.3 * winter, 0, 1) * rng.uniform(0.4, 1, snapshots)
        n.add("Load", town, bus=town, p_set=100 * (1 + 0.2 * day + 0.1 * winter))
        for carrier, capital, marginal, available in (
            ("wind", 110e3, 0, wind),
            ("sun", 45e3, 0, sun),
            ("gas", 50e3, 80, 1),
        ):
            costs = {"capital_cost": capital, "marginal_cost": marginal}
            n.add(
                "Generator",
                f"{town} {carrier}",
                bus=town,
                carrier=carrier,
                p_nom_extendable=True,
                p_max_pu=available,
                **costs,
            )
        battery = {
            "max_hours": 6,
            "efficiency_store": 0.95,
            "efficiency_dispatch": 0.95,
            "cyclic_state_of_charge": True,
        }
        n.add("StorageUnit", town, bus=town, carrier="battery", p_nom_extendable=True, capital_cost=70e3, **battery)
        n.add(
            "Line",
            town,
            bus0=town,
            bus1=TOWNS[k - 1],
            carrier="AC",
            x=0.1,
            r=0.01,
            s_nom_extendable=True,
            capital_cost=20e3,
        )
    n.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=", constant=5e4)
    return n


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snapshots", type=int, default=2190)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)  # PyPSA's, on pandas

    def show_structure(line: str) -> None:
        if line.startswith("structure"):
            print(line)

    n = network(arguments.snapshots)
    _, condition = cantle.linopy.optimize(n, log=show_structure)
    print(
        f"{condition}: {n.objective / 1e6:.2f} million a year, at a CO2 price of {-n.global_constraints.mu['co2']:.0f}"
    )
    print(n.generators.p_nom_opt.groupby(n.generators.carrier).sum().round().to_string(header=False))


if __name__ == "__main__":
    main()
