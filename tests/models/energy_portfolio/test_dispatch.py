"""The dispatch solver against HiGHS."""

import numpy as np
import pytest
from scipy.optimize import linprog

from nsga_core._core.models.energy_portfolio.data import Compiled
from nsga_core._core.models.energy_portfolio.dispatch import solve_in_turn

PERIODS = 3


def compiled_from(usage, demand, availability, max_unsold=np.inf):
    """Only these four matter to a dispatch. An instance would refuse most shortfalls."""
    cells, money = np.zeros((len(demand), *usage.shape)), np.zeros((len(demand), 3))
    return Compiled(
        usage=usage,
        demand=demand,
        availability=availability,
        max_unsold=np.broadcast_to(max_unsold, demand.shape),
        **dict.fromkeys(("lead_time", "lifetime"), np.ones(usage.shape)),
        **dict.fromkeys(("existing", "plant_project_npv"), cells),
        **dict.fromkeys(("plant_cost", "capacity", "plant_npv", "energy_npv"), cells),
        **dict.fromkeys(("emissions", "jobs"), usage[0]),
        **dict.fromkeys(("money_npv", "money_cost", "money_limit"), money),
        is_financed=True,
        max_raise=1,
        fixed_npv=0,
    )


def draw(rng, areas, sources, supply):
    """The resources and the plants can each meet about `supply` times the demand."""
    shape = areas, sources
    usage = rng.uniform(1, 5, shape)
    if rng.random() < 0.25:  # as in the paper; a cycle of arcs then has no gain
        usage[:] = usage[0]
    demand = rng.integers(0, 20, (PERIODS, areas)).astype(float)
    share = supply * demand.sum(axis=1, keepdims=True) / sources
    availability = share * usage.mean(axis=0) * rng.uniform(0.5, 1.5, (PERIODS, sources))
    availability[rng.random(availability.shape) < 0.1] = np.inf
    problems = []
    for period in rng.integers(PERIODS, size=3):
        profit = rng.uniform(-1, rng.choice([0, 1]), shape)
        installed = np.ceil(supply * rng.uniform(10, 60, shape) / sources)
        installed[rng.random(shape) < 0.2] = 0
        # As in a move, the next restart follows the loss of one plant.
        fewer = installed.copy()
        fewer.flat[rng.integers(fewer.size)] = 0
        problems += [(period, profit, installed), (period, profit, fewer)]
    return (usage, demand, availability), problems


def by_highs(usage, demand, availability, profit, installed):
    """The least shortfall, and the most profit of any generation that supplies `demand`."""
    areas, sources = usage.shape
    uses = np.tile(np.eye(sources), areas) * usage.ravel()
    supplies = np.repeat(np.eye(areas), sources, axis=1)
    rows = np.block([[uses, np.zeros((sources, areas))], [-supplies, -np.eye(areas)]])
    limits = np.append(availability.clip(max=1e6), -demand)
    bounds = [(0, most) for most in installed.ravel()]

    def solve(costs, most_short):
        return linprog(costs, rows, limits, bounds=bounds + [(0, most_short)] * areas).fun

    shortfall = solve(np.append(np.zeros(usage.size), np.ones(areas)), None)
    cost = solve(np.append(-profit, np.zeros(areas)), 0)
    return shortfall, None if cost is None else -cost


@pytest.mark.parametrize("supply", [0.7, 1.3, 4], ids=["short", "binding", "ample"])
@pytest.mark.parametrize("seed", range(8))
def test_restarts_agree_with_highs(seed, supply):
    rng = np.random.default_rng(seed)
    (usage, demands, limits), problems = draw(rng, *rng.integers(1, 8, 2), supply)
    answers = solve_in_turn(compiled_from(usage, demands, limits), problems)
    for (period, profit, installed), answer in zip(problems, answers, strict=True):
        energy, price, total, shortfall = answer
        demand, availability = demands[period], limits[period]
        used, supplied = (energy * usage).sum(axis=0), energy.sum(axis=1)
        assert ((energy >= 0) & (energy <= installed)).all()
        assert (used <= availability + 1e-9).all()
        assert shortfall == pytest.approx((demand - supplied).clip(0).sum(), abs=1e-9)
        assert total == pytest.approx((energy * profit).sum())

        least, best = by_highs(usage, demand, availability, profit, installed)
        # The areas' penalties differ by up to 10 %, so the sum need not be quite the least.
        assert least - 1e-7 <= shortfall <= 1.1 * least + 1e-7
        if shortfall:
            _, best = by_highs(usage, np.minimum(demand, supplied), availability, profit, installed)
        assert total == pytest.approx(best, abs=1e-6)

        # The local search's bounds rest on these being optimal dual prices.
        of_resource, of_demand = np.split(price, [usage.shape[1]])
        margin = profit - of_resource * usage - of_demand[:, None]
        assert (margin[energy < installed - 1e-9] < 1e-7).all()
        assert (margin[energy > 1e-9] > -1e-7).all()
        assert (of_resource > -1e-7).all()
        assert (of_demand < 1e-7).all()
        assert of_resource[used < availability - 1e-7] == pytest.approx(0, abs=1e-7)
        assert of_demand[supplied > demand + 1e-7] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("share", [0, 0.2])
@pytest.mark.parametrize("seed", range(6))
def test_a_cap_on_unsold_energy_agrees_with_highs(seed, share):
    rng = np.random.default_rng(seed)
    (usage, demands, limits), problems = draw(rng, *rng.integers(2, 7, 2), 3)
    answers = solve_in_turn(compiled_from(usage, demands, limits, share * demands), problems)
    areas, sources = usage.shape
    supplies = np.repeat(np.eye(areas), sources, axis=1)
    rows = np.vstack((np.tile(np.eye(sources), areas) * usage.ravel(), supplies, -supplies))
    for (period, profit, installed), answer in zip(problems, answers, strict=True):
        energy, _, total, shortfall = answer
        demand = demands[period]
        most = np.concatenate((limits[period].clip(max=1e6), (1 + share) * demand, -demand))
        best = linprog(-profit.ravel(), rows, most, bounds=[(0, x) for x in installed.ravel()])
        assert (energy.sum(axis=1) <= (1 + share) * demand + 1e-9).all()
        assert best.success == (shortfall == 0)
        assert shortfall or total == pytest.approx(-best.fun, abs=1e-6)


def test_a_scarce_resource_goes_where_it_is_used_best():
    # The 12 of resource meet the first area's 8, and the other 4 give the second 2 of its 5.
    compiled = compiled_from(np.array([[1.0], [2]]), np.array([[8.0, 5]]), np.array([[12.0]]))
    [(energy, _, profit, shortfall)] = solve_in_turn(compiled, [(0, [-1, -0.5], [10, 10])])
    assert (*energy.ravel(), profit, shortfall) == pytest.approx((8, 2, -9, 3))


def test_a_solve_that_stops_short_says_so():
    # Only a problem as large as this reads the clock.
    data, problems = draw(np.random.default_rng(0), 120, 12, 1.3)
    compiled, (period, profit, installed) = compiled_from(*data), problems[0]
    with pytest.raises(ArithmeticError, match="iteration limit"):
        solve_in_turn(compiled, problems, pivot_limit=1)
    with pytest.raises(ArithmeticError, match="stopped"):
        solve_in_turn(compiled, problems, seconds=-1)
    [(energy, _, total, shortfall)] = solve_in_turn(compiled, problems[:1])
    usage, demand, availability = data[0], data[1][period], data[2][period]
    least, _ = by_highs(usage, demand, availability, profit, installed)
    _, best = by_highs(usage, demand.clip(max=energy.sum(axis=1)), availability, profit, installed)
    assert (shortfall, total) == pytest.approx((least, best))
