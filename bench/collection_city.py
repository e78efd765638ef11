"""A random city that has every rule of waste collection."""

import numpy as np

import nsga_core as nc


def city(customers, seed):
    """With 10 depots and 10 sites. The shared limits bind, at any number of customers."""
    rng = np.random.default_rng(seed)

    def place(spread):
        north, east = rng.normal(0, spread, 2).clip(-2 * spread, 2 * spread)
        return {"latitude": 48 + north, "longitude": 11 + 1.5 * east}

    def window():
        opens = 60 * int(rng.integers(6, 12))
        return {"earliest": opens, "latest": opens + 180} if rng.random() < 0.3 else {}

    demand = rng.uniform(0, [0.3, 0.15, 0.08], (customers, 3)) * (rng.random((customers, 3)) < 0.8)
    total = demand.sum(axis=0)
    shift = {"max_route_duration": 510, "max_route_length": 250, "cost_per_duration": 0.6}
    return nc.models.from_dict(
        {
            "model": "waste-routing",
            "unloading": "as-needed",
            "time_unit": "minutes",
            "speed": 28,
            "distance_scale": 1.3,
            "cost_per_time": 0.1,
            "max_collection_time": 420,
            "break_duration": 30,
            "break_earliest": "10:30",
            "break_latest": "12:30",
            "max_open_depots": 6,
            "max_open_sites": 6,
            "waste_types": [{"name": name} for name in ("residual", "paper", "glass")],
            "customers": [
                place(0.05) | {"demand": row, "service_time": 2, "loading_time": 3} | window()
                for row in demand
            ],
            "depots": [
                place(0.05)
                | {"opening_cost": rng.uniform(0.05, 0.15) * customers, "existing": depot == 0}
                | {"max_vehicles": 3 + customers // 150, "max_load": 0.4 * total.sum()}
                | {"earliest": "05:30", "latest": "17:00"}
                for depot in range(10)
            ],
            "sites": [
                place(0.1)
                | {
                    "opening_cost": [
                        None if site % 5 == w + 1 else 0.02 * customers for w in range(3)
                    ]
                }
                | {"fee": rng.uniform([8, -4, -2], [14, 0, 2]), "max_intake": 0.45 * total}
                | {"service_time": 12, "earliest": "06:00", "latest": "16:00"}
                for site in range(10)
            ],
            "vehicle_types": [
                shift
                | {
                    "name": "large",
                    "capacity": [7, 4, 2],
                    "fixed_cost": 220,
                    "cost_per_distance": 1.1,
                    "emissions_per_distance": 1.3,
                    "max_daily_load": 30,
                },
                shift
                | {
                    "name": "electric",
                    "capacity": [4, 2, 1],
                    "fixed_cost": 150,
                    "cost_per_distance": 0.5,
                    "emissions_per_distance": 0.2,
                    "max_stops": 80,
                    "count": 1 + customers // 400,
                    "depot": "1",
                },
                shift
                | {
                    "name": "hired",
                    "capacity": [6, 3, 0],
                    "fixed_cost": 300,
                    "cost_per_distance": 1,
                    "emissions_per_distance": 1.2,
                    "returns": False,
                },
            ],
        }
    )
