"""Small instances for the tests."""

from dataclasses import replace

import numpy as np

import nsga_core as nc
from nsga_core.models.treatment_network.accounts import Accounts
from tests.exact.knapsacks import solve_here


def worked():
    """The mill fits either centre, but the two sources together fit neither."""
    return {
        "model": "treatment-network",
        "budget": 100,
        "coverage_radius": 10,
        "waste_types": [{"name": "sludge", "container_size": 10}],
        "classes": [
            {"name": "burn", "share": 0.75, "revenue": 10},
            {"name": "rot", "share": 0.25, "revenue": 4},
        ],
        "sources": [
            {"name": "mill", "amount": 40, "assignment_cost": [1, 2], "collection_emissions": 1},
            {"name": "farm", "amount": 12, "assignment_cost": [3, 4], "collection_emissions": 2},
        ],
        "collection_centres": [
            {
                "name": "north",
                "building_cost": 20,
                "container_cost": 2,
                "max_containers": 4,
                "distance": [10, 3, 11],
                "transport_cost": [1, 2, 3],
                "transport_emissions": [3, 1, 1],
            },
            {
                "name": "south",
                "building_cost": 30,
                "container_cost": 1,
                "max_containers": 5,
                "distance": [4, 5, 6],
                "transport_cost": 1,
                "transport_emissions": 2,
            },
        ],
        "treatment_centres": [
            {"name": "kiln", "class": "burn", "building_cost": 40, "capacity": 30},
            {"name": "heap", "class": "rot", "building_cost": 10, "treatment_cost": 2},
            {"name": "oven", "class": "burn", "building_cost": 50, "treatment_emissions": 5},
        ],
    }


def worked_plan():
    def rows(columns, *records):
        return [dict(zip(columns.split(), record, strict=True)) for record in records]

    return {
        "format_version": 1,
        "model": "treatment-network",
        "collection_centres": rows("collection_centre", ["north"], ["south"]),
        "treatment_centres": rows("treatment_centre", ["kiln"], ["heap"], ["oven"]),
        "assignments": rows("source collection_centre", ["mill", "north"], ["farm", "south"]),
        "containers": rows(
            "collection_centre waste_type count", ["north", "sludge", 4], ["south", "sludge", 2]
        ),
        "flows": rows(
            "collection_centre treatment_centre waste_type amount",
            ["north", "kiln", "sludge", 30],
            ["north", "heap", "sludge", 10],
            ["south", "oven", "sludge", 9],
            ["south", "heap", "sludge", 3],
        ),
    }


def random_instance(seed, sources=None, centres=None, plants=None):
    """Its limits are set around a hidden plan, often with nothing to spare."""
    rng = np.random.default_rng(seed)
    sources, centres = sources or rng.integers(1, 4), centres or rng.integers(1, 4)
    types, classes = rng.integers(1, 3), rng.integers(1, 4)
    plants = plants or classes + rng.integers(0, 4)

    def draw(high, *shape):
        values = rng.integers(0, high + 1, shape) * (rng.random(shape) < 0.85)
        return values * rng.choice([1.0, 1.0, 0.7])

    def sometimes(values, otherwise=0):
        return values if rng.random() < 0.75 else np.full(np.shape(values), otherwise)

    def spare(high, *shape):
        return rng.integers(0, high + 1, shape) * rng.integers(2)

    parts = rng.integers(0, 4, classes) + (np.arange(classes) == 0)
    share = parts / parts.sum()
    class_of = rng.permutation(np.arange(plants) % classes)
    by_centre = rng.random() < 0.5
    amount = draw(20, sources, centres if by_centre else 1, types)
    size = rng.choice([1, 2.5, 7, 50], types)

    centre_of, intake = rng.integers(centres, size=sources), np.zeros((centres, types))
    np.add.at(intake, centre_of, amount[np.arange(sources), centre_of * by_centre])
    built = rng.random(plants) < 0.5
    capacity, distance = draw(30, plants, types), draw(20, centres, plants)
    for group in range(classes):
        members = np.flatnonzero(class_of == group)
        built[rng.choice(members)] = True
        chosen = members[built[members]]
        split = rng.dirichlet(np.ones(len(chosen)))[:, None]
        need = split * share[group] * intake.sum(axis=0)
        capacity[chosen] = np.ceil(need * 4) / 4 + spare(10, *need.shape)
        for centre in centre_of:
            distance[centre, rng.choice(chosen)] = rng.choice([10, 5])
    building_cost = sometimes(draw(40, plants))

    def table(prefix, **columns):
        return [
            {"name": f"{prefix}{row}"} | dict(zip(columns, cells, strict=True))
            for row, cells in enumerate(zip(*columns.values(), strict=True))
        ]

    containers = np.ceil(intake / size) + spare(5, centres, types)
    return nc.models.from_dict(
        {
            "model": "treatment-network",
            "budget": sometimes(building_cost[built].sum() + spare(30), np.inf),
            "coverage_radius": sometimes(10, np.inf),
            "waste_types": table("w", container_size=size),
            "classes": table("k", share=share, revenue=draw(20, classes, types)),
            "sources": table(
                "s",
                **{"amount_by_centre": amount} if by_centre else {"amount": amount[:, 0]},
                assignment_cost=sometimes(draw(20, sources, centres)),
                collection_emissions=sometimes(draw(5, sources, centres, types)),
            ),
            "collection_centres": table(
                "c",
                building_cost=sometimes(draw(60, centres)),
                container_cost=sometimes(draw(9, centres, types)),
                max_containers=sometimes(containers, np.inf),
                distance=distance,
                transport_cost=sometimes(draw(6, centres, plants, types)),
                transport_emissions=sometimes(draw(6, centres, plants, types)),
            ),
            "treatment_centres": table(
                "t",
                **{"class": [f"k{group}" for group in class_of]},
                building_cost=building_cost,
                capacity=sometimes(capacity, np.inf),
                treatment_cost=sometimes(draw(6, plants, types)),
                treatment_emissions=sometimes(draw(6, plants, types)),
            ),
        }
    )


def extended_instance(seed):
    """A random mix of nulls, existing centres and negative values, which spares one known plan."""
    rng = np.random.default_rng([seed, 1])
    base = random_instance(seed, sources=4, centres=3, plants=6)
    known = Accounts(base, solve_here(base, objectives=["facilities"]).plan(0))

    def some(shape, share):
        return (rng.random(shape) < share) & (rng.random() < 0.75)

    def with_nulls(values, spared):
        is_null = some(values.shape, 0.4)
        for place in spared:
            is_null[place] = False
        return np.where(is_null, np.inf, values)

    def signed(values):
        return values - 12 * some(values.shape, 0.5)

    plants = some(len(base.treatment_centres), 0.3)
    covered = (base._in_class[:, list(known.plants)] @ base._near.T[list(known.plants)]).all(axis=0)
    roads = [(centre, plant) for centre in np.flatnonzero(covered) for plant in known.plants]
    return replace(
        base,
        assignment_cost=with_nulls(signed(base.assignment_cost), known.assignments),
        transport_cost=with_nulls(base.transport_cost, known.flows),
        distance=with_nulls(base.distance, roads),
        collection_existing=some(len(covered), 0.5) & covered,
        treatment_existing=plants,
        budget=base.budget + base.treatment_building_cost[plants].sum(),
        revenue=signed(base.revenue),
        treatment_cost=signed(base.treatment_cost),
        treatment_emissions=signed(base.treatment_emissions),
        share=base.share * rng.choice([1, 1 - 9e-6]),
    )
