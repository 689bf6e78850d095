"""The farmer's problem (Birge and Louveaux, Introduction to Stochastic Programming, 1.1).

Divide 500 acres among wheat, corn and beets before the yield is known; then buy the feed that
is missing, and sell what is spare. The best expected cost is -108390.
"""

import numpy as np

import cantle

PLANTING = cantle.FirstStage(c=[150, 230, 260], A=[[1, 1, 1]], row_upper=500)


def season(probability: float, weather: float) -> cantle.Scenario:
    """Columns: buy wheat, corn; sell wheat, corn, beets within the quota, beets above it. Rows: the crops."""
    return cantle.Scenario(
        probability,
        c=[238, 210, -170, -150, -36, -10],
        W=[[1, 0, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [0, 0, 0, 0, -1, -1]],
        T=np.diag([2.5, 3, 20]) * weather,
        row_lower=[200, 240, 0],
        upper=[np.inf, np.inf, np.inf, np.inf, 6000, np.inf],
    )


def main() -> None:
    weathers = [1.2, 1.0, 0.8]
    solver = cantle.Solver(cantle.TwoStageProblem(PLANTING, (season(1 / 3, weather) for weather in weathers)))
    result = solver.solve()
    print(f"{result.status}: expected cost {result.objective:.0f} with acres {result.first_stage.x.round()}")
    for weather, scenario in zip(weathers, result.scenarios, strict=True):
        print(f"at {weather:.0%} of the usual yield, sell {scenario.x[2]:.0f} t of wheat")

    solver.update("first_stage", row_upper=510)
    saved = result.objective - solver.solve(warm_start=True).objective
    print(f"ten more acres save {saved:.0f}; the dual of the land predicted {-10 * result.first_stage.y[0]:.0f}")


if __name__ == "__main__":
    main()
