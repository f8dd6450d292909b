"""Random instances by our reading of the recipe in Vasco and Morabito (2016), section 3."""

from typing import Any

import numpy as np

from dvap.problem import Json


def generate(
    model: str,
    seed: int = 1,
    terminals: int = 53,
    periods: int = 36,
    groups: int = 2,
    vehicles: int = 130,
    loads: int = 300,
    max_count: int = 10,
    allowed: float = 0.9,
) -> Json:
    """The paper's sizes are the defaults. `groups == vehicles` is its plate-by-plate case.

    This reading is denser than the paper's own instances, and draws backlog penalties by load, not
    by lane. That would make M4 infeasible, so for M4 the fleet enters in the first sixth of the
    horizon, the loads in the first two thirds, and a load record holds at most three loads.

    Known optima depend on the order of the draws.
    """
    rng = np.random.default_rng(seed)
    n = terminals
    names = [f"T{i + 1:02d}" for i in range(n)]
    points = rng.integers(1, 101, (n, 2))
    distance = np.hypot(*(points[:, None] - points[None]).transpose(2, 0, 1))
    travel = np.maximum(1, np.ceil(distance / 15)).astype(int)
    np.fill_diagonal(travel, 0)

    def table(low: float, high: float) -> Any:
        values = rng.uniform(low, high, (n, n)).round(2)
        np.fill_diagonal(values, 0)
        return values.tolist()

    fleet = [
        {
            "id": f"G{v + 1:03d}",
            "profit": table(10, 18),
            "empty_cost": table(1, 9),
            # The first group drives every lane, so that M2 and M5 can serve every load.
            "allowed": (rng.random((n, n)) < (allowed if v else 1)).tolist(),
            "hire_cost": round(float(rng.uniform(0.5, 10.5)), 2),
        }
        for v in range(groups)
    ]
    last_entry, last_release = periods, periods
    if model == "M4":
        last_entry, last_release = max(1, periods // 6), max(1, 2 * periods // 3)
        max_count = min(max_count, 3)

    supply: list[Json] = []
    left = vehicles
    while left:
        count = 1 if groups * 10 > vehicles else min(left, int(rng.integers(1, 11)))
        supply.append(
            {
                "group": fleet[len(supply) % groups]["id"],
                "terminal": names[rng.integers(n)],
                "period": int(rng.integers(1, last_entry + 1)),
                "count": count,
            }
        )
        left -= count

    demand = []
    for k in range(loads):
        i, j = rng.choice(n, 2, replace=False)
        demand.append(
            {
                "id": f"L{k + 1:04d}",
                "from": names[i],
                "to": names[j],
                "period": int(rng.integers(1, last_release + 1)),
                "count": int(rng.integers(1, max_count + 1)),
                "backlog_penalty": rng.uniform(0.1, 1.1, periods).round(2).tolist(),
            }
        )
    return {
        "model": model,
        "horizon": {"periods": periods},
        "terminals": [
            {"id": name, "unload_capacity": rng.integers(9, 19, periods).tolist()} for name in names
        ],
        "travel_periods": travel.tolist(),
        "groups": fleet,
        "vehicles": supply,
        "loads": demand,
    }
