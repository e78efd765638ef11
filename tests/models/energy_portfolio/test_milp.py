"""The MILP against a trial of every set of plants."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from nsga_core.models.energy_portfolio.plan import KINDS, Generation, Plant, PortfolioPlan
from tests.models.energy_portfolio.instances import extended_instance, installed_by, random_instance
from tests.models.energy_portfolio.optimum import optimum

SIGNS = np.array([-1, 1, -1, 1, -1])


def plan_of(data, built, x):
    """`x` is the energy of each cell, then each cell's money of each kind."""
    cells = list(product(data.sources, data.areas, data.periods))
    places = [dict(zip(("source", "area", "period"), cell, strict=True)) for cell in cells]
    money = x[len(cells) :].reshape(len(KINDS), -1).T
    return PortfolioPlan(
        plants=[
            Plant(**places[cell], **dict(zip(KINDS, money[cell], strict=True)))
            for cell in np.flatnonzero(built)
        ],
        generation=[Generation(**place, energy=x[cell]) for cell, place in enumerate(places)],
    )


def slack(data, built, x):
    """Of each constraint, as the model states it plant by plant."""
    energy, *money = x.reshape(-1, *built.shape)
    cost = np.where(built, data.plant_cost, 0)
    existing = zip(
        data.existing_source,
        data.existing_area,
        data.existing_capacity,
        data.existing_retires,
        strict=True,
    )
    limits = np.array([data.max_bonds, data.max_stock, data.max_loans]).clip(max=1e5)
    parts = (
        energy.sum(axis=0) - data.demand,
        data.availability.clip(max=1e5) - (energy / data.efficiency[:, :, None]).sum(axis=1),
        installed_by(built, data.capacity, data.lead_time, data.lifetime, existing) - energy,
        data.demand * (1 + data.max_unsold) - energy.sum(axis=0)
        if data.max_unsold <= 1
        else np.ones(1),
        data.max_raise * cost - sum(money),
        limits - np.sum(money, axis=(1, 2)),
        (sum(money) - cost).sum(axis=0).cumsum(axis=1),
    )
    return np.concatenate([part.ravel() for part in parts])


def optima_for(data, built):
    """The best of each objective with these plants. The check supplies the coefficients."""
    points = np.eye(1 + 4 * built.size, 4 * built.size, -1)
    slacks = np.array([slack(data, built, x) for x in points])

    def solve(costs):
        return linprog(costs, (slacks[0] - slacks[1:]).T, slacks[0]).x

    def objectives(x):
        return list(data.check(plan_of(data, built, x.clip(0))).objectives.values())

    if (x := solve(points[0])) is None:
        return None
    values = np.array([objectives(point) for point in points])
    slopes = (values[1:] - values[0]).T
    best = [objectives(solve(SIGNS[k] * slopes[k]))[k] for k in (0, 1, 2, 4)]
    is_money = np.arange(len(x)) >= built.size
    ratio = objectives(x)[3]
    while (lower := objectives(solve(slopes[3] - ratio * is_money))[3]) < ratio - 1e-12:
        ratio = lower
    return [*best[:3], ratio, best[3]]


@pytest.mark.parametrize(
    ("make", "seed", "shape"),
    [
        (random_instance, 0, (2, 1, 2)),
        (random_instance, 3, (1, 2, 2)),
        (random_instance, 5, (2, 2, 1)),
        (random_instance, 6, (1, 1, 3)),
        *((extended_instance, seed, (1, 1, 4)) for seed in (3, 6, 12, 14)),
    ],
)
def test_the_optima_are_those_of_brute_force(make, seed, shape):
    data = make(seed, shape)
    in_time = np.arange(shape[2]) + data.lead_time[:, None, None] < shape[2]
    offered = np.isfinite(data.capacity + data.plant_cost) & (data.capacity > 0) & in_time
    choices = product(*([0, 1] if is_offered else [0] for is_offered in offered.ravel()))
    found = [optima_for(data, np.reshape(built, shape)) for built in choices]
    best = (np.array([row for row in found if row]) * SIGNS).min(axis=0) * SIGNS
    exact = [optimum(data, name) for name in data.objectives]
    assert exact == pytest.approx(best, rel=1e-6, abs=1e-9)
