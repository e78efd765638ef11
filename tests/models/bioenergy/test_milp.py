"""Both forms of the MILP, against an enumeration of all plants, links and tours."""

from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from nsga_core.models.bioenergy import milp_tours
from nsga_core.models.bioenergy.accounts import distance
from tests.exact.knapsacks import solve_here
from tests.models.bioenergy.instances import random_instance, valley


@pytest.fixture(params=[milp_tours.SetTours, milp_tours.ArcTours])
def form(request, monkeypatch):
    if request.param is milp_tours.ArcTours:
        monkeypatch.setattr(milp_tours, "MOST_SETS", -1)
    return request.param


def tour_length(data, site, order):
    home = [distance(data, "centre", end, "site", site) for end in (order[0], order[-1])]
    return sum(home) + sum(distance(data, "centre", a, "centre", b) for a, b in pairwise(order))


def least_cost_by_enumeration(data):
    """For one period, product, size and market. Each structure's tonnes are a linear program."""
    centres, sites = range(len(data.centres)), range(len(data.sites))
    orders = [order for count in centres for order in permutations(centres, count + 1)]
    shortest = {
        (site, frozenset(order)): tour_length(data, site, order)
        for site in sites
        for order in sorted(orders, key=lambda order: -tour_length(data, site, order))
    }
    best = np.inf
    for choice in product([None, *shortest], repeat=len(data.vehicles)):
        tours = {vehicle: tour for vehicle, tour in enumerate(choice) if tour}
        stops = [(vehicle, site, c) for vehicle, (site, on) in tours.items() for c in on]
        used = {site for site, _ in tours.values()}
        if len({stop[1:] for stop in stops}) < len(stops) or not data._can_link[list(used)].all():
            continue
        fixed = data.tour_rate * sum(shortest[tour] for tour in tours.values())
        for site in used:
            fixed += data.investment[site, 0] + data.operating_cost[0, 0]
            fixed += data.link_rate[site, 0, 0] * distance(data, "site", site, "market", 0)
        if fixed < best:
            best = min(best, fixed + least_cost_of_tonnes(data, stops))
    return best + data.demand[0, 0] * data.production_cost[0, 0, 0]


def least_cost_of_tonnes(data, stops):
    """Columns: the stops' tonnes, and then gathering, stock and storage for each centre."""
    n = len(data.centres)
    vehicle, site, centre = np.array(stops, int).reshape(-1, 3).T

    def rows(owners, count):
        return np.hstack((owners == np.arange(count)[:, None], np.zeros((count, 3 * n))))

    gathered, stock, storage = np.split(np.eye(len(stops) + 3 * n)[len(stops) :], 3)
    upper = np.vstack((stock - storage, rows(vehicle, 2), rows(site, 2) * data.conversion[0]))
    limits = np.r_[np.zeros(n), data.vehicle_capacity, data.plant_capacity.repeat(2)]
    hauling = data._to_site[centre, site] * data.haul_rate[vehicle, 0]
    answer = linprog(
        np.r_[hauling, data.price[:, 0], data.holding_cost[:, 0], data.storage_cost[:, 0]],
        upper[limits < np.inf],
        limits[limits < np.inf],
        np.vstack((rows(centre, n) + stock - gathered, rows(0 * site, 1) * data.conversion[0])),
        np.r_[data.opening_stock, data.demand[0]],
        np.column_stack(
            (
                np.r_[np.zeros(len(stops) + 2 * n), data.min_storage],
                np.r_[
                    np.where(data._can_haul[centre, site], np.inf, 0),
                    data.available[:, 0],
                    np.full(n, np.inf),
                    data.max_storage,
                ],
            )
        ),
    )
    return answer.fun if answer.status == 0 else np.inf


@cache
def enumerated(seed):
    sizes = {"centres": 3, "sites": 2, "vehicles": 2, "sizes": 1, "periods": 1}
    instance = random_instance(seed, products=1, markets=1, **sizes)
    return instance, least_cost_by_enumeration(instance)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_least_cost_is_that_of_enumeration(seed, form):
    instance, least = enumerated(seed)
    assert isinstance(instance._formulate(["cost"])._tours, form)
    result = solve_here(instance, objectives=["cost"])
    assert result.F[0, 0] == pytest.approx(least)
    assert instance.check(result.plan(0)).ok


def test_storage_is_built_where_it_pays(form):
    # A stored tonne costs 1 + 0.5 + 2 * 0.25 against 10 at B, so A's store is filled. This is the
    # plan of test_check, less the dearer vehicle's 20.
    result = solve_here(valley(), objectives=["cost"])
    assert result.F[0, 0] == pytest.approx(691)
    assert [(each.centre, each.tonnes) for each in result.plan(0).storage_growth] == [("A", 30)]


def test_a_shortcut_through_a_centre_beyond_the_limit(form):
    # B may not ship, but the way home from A through B is 2 instead of 30.
    instance = valley(
        centre_distance=[[0, 1], [50, 0]],
        site_distance=[[30, 99], [1, 99]],
        haul_limit=[[40], [0]],
        demand=[[100, 0]],
    )
    stops = solve_here(instance, objectives=["cost"]).plan(0).stops
    assert [(stop.centre, stop.tonnes) for stop in stops] == [("A", 50), ("B", 0)]
