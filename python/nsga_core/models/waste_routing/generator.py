"""Random instances after table 2 of Rabbani et al. 2017."""

import math
from typing import Any

import numpy as np

from nsga_core._errors import require_count
from nsga_core.models.base.schema import numbered, require_generable

SIZES = {"customers": 50, "types": 3, "depots": 10, "sites": 10}
# Tables 1 and 5.
PAPER_SIZES = (
    *((10, 4, 10, 10), (10, 4, 20, 20), (10, 3, 5, 5), (12, 3, 5, 5), (12, 4, 10, 10)),
    *((15, 4, 10, 10), (15, 3, 15, 15), (20, 3, 10, 10), (20, 5, 5, 5), (20, 5, 10, 15)),
    *((40, 3, 10, 10), (40, 4, 15, 15), (45, 5, 10, 10), (50, 3, 10, 10), (50, 5, 10, 10)),
    *((75, 2, 10, 10), (75, 4, 10, 10), (75, 4, 15, 15), (100, 4, 10, 10), (100, 5, 20, 20)),
)


def random_data(
    rng: np.random.Generator, as_in_paper: bool, customers: int, types: int, depots: int, sites: int
) -> dict[str, Any]:
    for name, count in (("customers", customers), ("types", types), ("depots", depots)):
        require_count(name, count, 1)
    require_generable((2 * customers + sites) * types)

    def draw(low: float, high: float, *shape: int) -> Any:
        return rng.uniform(low, high, shape).round(2)

    demand, capacity = draw(0, 10, customers, types), draw(100, 500, types)
    loading_time = draw(0, 10, customers, types)
    # The paper's 5 vehicles a depot would leave sizes beyond its own without a feasible plan.
    routes = max((demand.sum(axis=0) / capacity).max(), (demand * loading_time).sum() / 9000)
    data = {
        "waste_types": numbered("W", types),
        "capacity": capacity,
        "demand": demand,
        "loading_time": loading_time,
        "depot_cost": draw(0, 1000, depots),
        "max_vehicles": max(5, math.ceil(1.5 * routes / depots)),
        "site_cost": draw(0, 1000, sites, types),
    }
    # Left in a workbook that is filled with real data, these would change its plans unnoticed.
    settings = {
        "external_fixed_cost": draw(0, 100),
        "max_route_length": 10_000,
        "max_collection_time": 10_000,
    }
    data |= settings if as_in_paper else {}
    for group, count in (("customer", customers), ("depot", depots), ("site", sites)):
        data[f"{group}s"] = numbered(group[0].upper(), count)
        data[f"{group}_x"], data[f"{group}_y"] = draw(0, 100, 2, count)
    return data
