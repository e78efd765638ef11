"""Small closed-loop instances for the tests."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

import nsga_core as nc
from nsga_core.models.base.schema import numbered
from nsga_core.models.closed_loop.instance import ClosedLoop
from nsga_core.models.closed_loop.network import (
    FACILITIES,
    KINDS,
    LINKS,
    POLLUTING,
    RATIOS,
    STAFFED,
    WORK,
)
from nsga_core.models.closed_loop.plan import Flow, LoopPlan, Opening


def random_instance(seed, most=3, periods=None):
    """Integers from short ranges give ties, zeros and exactly full layers."""
    rng = np.random.default_rng(seed)
    periods = periods or int(rng.integers(1, 3))
    has_returns, is_fuzzy = seed % 5 != 0, seed % 3 != 0
    count = {kind: int(rng.integers(1, most + 1)) for kind in KINDS}
    if seed % 10 == 0:
        count |= {kind: 0 for kind in KINDS if kind.endswith("centre")}

    def draw(high, *shape):
        return rng.integers(0, high + 1, shape).astype(float)

    def fuzzy_number(name, likely):
        bounds = {"_low": likely * 0.75, "_high": likely * 1.25} if is_fuzzy else {}
        return {name: likely} | {name + suffix: value for suffix, value in bounds.items()}

    # Every kind counts from 1, so places of different kinds share their names.
    data = {f"{kind}s": numbered("", count[kind]) for kind in KINDS}
    data |= {"periods": numbered("T", periods), "min_membership": rng.choice([0, 0.5, 1])}
    data |= fuzzy_number("demand", 4 * draw(5, count["customer"], periods))
    data |= fuzzy_number("return_rate", has_returns * draw(3, count["customer"], periods) / 4)
    ratios = rng.multinomial(4, [1 / 3] * 3, periods).T / 4
    demand = data["demand"].sum(axis=0)
    returned = (data["demand"] * data["return_rate"]).sum(axis=0)
    needs = {"distributor": demand, "collection_centre": returned}
    for word, ratio in zip(("disposal", "recycling", "repair"), ratios, strict=True):
        data[f"{word}_ratio"], needs[f"{word}_centre"] = ratio, ratio * returned
    needs |= dict.fromkeys(("supplier", "plant"), demand - needs["repair_centre"])
    for kind in (kind for kind in FACILITIES if count[kind]):
        limit = count[kind]
        if rng.random() < 0.3:
            data[f"max_open_{kind}s"] = limit = int(rng.integers(1, count[kind] + 1))
        capacity = draw(4, count[kind], periods) * np.ceil(needs[kind] / 4)
        lack = needs[kind] - np.sort(capacity, axis=0)[-limit:].sum(axis=0)
        capacity[capacity.argmax(axis=0), range(periods)] += np.maximum(lack, 0)
        is_limited = rng.random() < 0.85
        if is_limited:
            data |= fuzzy_number(f"{kind}_capacity", capacity)
        if kind in STAFFED:
            data[f"{kind}_fixed_cost"] = 10 * draw(6, count[kind])
            data[f"{kind}_fixed_jobs"] = draw(3, count[kind])
            data[f"{kind}_variable_jobs"] = is_limited * draw(4, count[kind]) / 2
        if kind in WORK:
            data[f"{kind}_unit_cost"] = draw(5, count[kind], periods)
        if kind in POLLUTING:
            data[f"{kind}_unit_impact"] = draw(5, count[kind])
    for link, (origin, destination) in LINKS.items():
        for measure in ("cost", "impact"):
            data[f"{link}_{measure}"] = draw(6, count[origin], count[destination])
    return ClosedLoop(name=f"random-{seed}", **data)


def extended_instance(seed, **sizes):
    """With missing arcs, existing facilities, negative values and rounded ratios, at random.

    It is not refused if it is infeasible.
    """
    base, rng, changes = random_instance(seed, **sizes), np.random.default_rng([seed, 1]), {}
    missing, existing, rebate = rng.choice([0, 0.15, 0.3]), rng.choice([0, 0.3]), rng.choice([0, 4])
    for link in LINKS:
        for measure in ("cost", "impact"):
            values = base._of(link, measure) - rebate
            values[rng.random(values.shape) < missing / 2] = np.inf
            changes[f"{link}_{measure}"] = values
    for kind in FACILITIES:
        changes[f"{kind}_existing"] = rng.random(len(base._names(kind))) < existing
    for kinds, key, size in (
        (STAFFED, "fixed_cost", 5),
        (WORK, "unit_cost", 1),
        (POLLUTING, "unit_impact", 1),
    ):
        changes |= {f"{kind}_{key}": base._of(kind, key) - size * rebate for kind in kinds}
    if rng.random() < 0.3:
        changes |= {ratio: getattr(base, ratio) * 0.999995 for ratio in RATIOS.values()}
    if rng.random() < 0.2:
        changes |= {"plant_capacity_low": np.where(base.plant_capacity < np.inf, 0, np.inf)}
        changes |= {"low_weight": 0, "high_weight": 0}
    with patch.object(ClosedLoop, "why_infeasible", return_value=None):
        return replace(base, **changes)


def small_document():
    """One period, one customer, two plants, and one facility of each other kind."""

    def facility(name, fixed_cost, **more):
        return {"name": name, "fixed_cost": fixed_cost, "fixed_jobs": 1, "capacity": 200} | more

    def onward(places, cost, impact):
        return {f"cost_to_{places}": cost, f"impact_to_{places}": impact}

    fuzzy = {"capacity": 100, "capacity_low": 80, "capacity_high": 125, "variable_jobs": 10}
    splits = onward("disposal_centres", 1, 1) | onward("recycling_centres", 2, 1)
    return {
        "model": "closed-loop",
        "periods": [
            {"name": "May", "disposal_ratio": 0.5, "recycling_ratio": 0.3, "repair_ratio": 0.2}
        ],
        "suppliers": [{"name": "Mine", "capacity": 200} | onward("plants", [3, 4], 1)],
        "plants": [
            facility(
                "Old", 100, unit_cost=5, unit_impact=4, **fuzzy, **onward("distributors", 1, 2)
            ),
            facility("New", 300, unit_cost=6, unit_impact=1, **onward("distributors", 1, 2)),
        ],
        "distributors": [facility("Hub", 50, **onward("customers", 2, 1))],
        "customers": [
            {"name": "Town", "demand": 100, "return_rate": 0.5} | onward("collection_centres", 1, 1)
        ],
        "collection_centres": [facility("Yard", 40, **splits, **onward("repair_centres", 3, 1))],
        "disposal_centres": [facility("Tip", 30, unit_cost=2, unit_impact=8)],
        "recycling_centres": [facility("Mill", 20, unit_cost=4, **onward("suppliers", 2, 1))],
        "repair_centres": [facility("Shop", 10, unit_cost=7, **onward("distributors", 1, 3))],
    }


def changed(places, **values):
    """The small document, with other values for the first of some places."""
    document = small_document()
    document[places][0] |= values
    return document


def small_instance(**changes):
    return nc.models.from_dict(small_document() | changes)


def small_plan():
    """The cheapest plan of `small_instance`. Of 50 returns 10 are repaired, so 90 are made."""
    names = ("Mine", "Old", "Hub", "Yard", "Tip", "Mill", "Shop")
    ends = dict(zip(FACILITIES, names, strict=True)) | {"customer": "Town"}
    amounts = (90, 90, 100, 50, 25, 15, 10, 15, 10)
    return LoopPlan(
        openings=[Opening("May", kind, ends[kind]) for kind in FACILITIES],
        flows=[
            Flow("May", link, ends[origin], ends[destination], amount)
            for (link, (origin, destination)), amount in zip(LINKS.items(), amounts, strict=True)
        ],
    )
