"""The true front of a tiny instance: every route there is, combined over subsets of customers."""

import itertools
import math
from collections import defaultdict

import numpy as np

from nsga_core.models import Report
from nsga_core.models.waste_routing.accounts import Accounts
from nsga_core.models.waste_routing.check import check_route
from nsga_core.models.waste_routing.plan import Route, RoutingPlan
from tests import oracles


def unbeaten(options):
    """Of (cost, length, routes), those that no other beats in both."""
    kept, shortest = [], math.inf
    for option in sorted(options, key=lambda option: option[:2]):
        if option[1] < shortest - 1e-9:
            kept.append(option)
            shortest = option[1]
    return kept


def routes_for(instance, accounts, group, sites):
    """For each depot and fleet, the feasible routes through a group of customers."""
    fleets = ["internal"] if instance.external_fixed_cost is None else ["internal", "external"]
    for depot, fleet in itertools.product(range(len(instance.depots)), fleets):
        options = []
        for order, way in itertools.product(*map(itertools.permutations, (group, sites))):
            route = Route(depot=depot, fleet=fleet, customers=list(order), sites=list(way))
            check_route(instance, driven := accounts.drive(route), "", report := Report())
            if report.feasible:
                options.append((sum(driven.costs.values()), driven.length, [route]))
        yield from unbeaten(options)


def shared_use(instance, routes):
    """All that the limits across routes, and the opening costs, depend on."""
    internal = sum(route.fleet == "internal" for route in routes)
    use = [internal if instance.max_internal_vehicles < math.inf else 0]
    for depot in range(len(instance.depots)):
        own = [route.customers for route in routes if route.depot == depot]
        use.append(len(own) if instance.max_vehicles[depot] < math.inf else bool(own))
        if instance.max_load[depot] < math.inf:
            use.append(frozenset(itertools.chain(*own)))
    return tuple(use)


def plans_for(instance, sites):
    n = len(instance.customers)
    accounts = Accounts(instance, RoutingPlan(sites=list(sites), routes=[]))
    groups = [g for size in range(1, n + 1) for g in itertools.combinations(range(n), size)]
    single = {group: list(routes_for(instance, accounts, group, sites)) for group in groups}
    covers = {(): [(0, 0, [])]}
    for served in groups:
        by_use = defaultdict(list)
        for group in (g for g in groups if g[0] == served[0] and set(g) <= set(served)):
            rest = covers[tuple(c for c in served if c not in group)]
            for (cost, length, routes), other in itertools.product(single[group], rest):
                joined = routes + other[2]
                by_use[shared_use(instance, joined)].append(
                    (cost + other[0], max(length, other[1]), joined)
                )
        covers[served] = [option for options in by_use.values() for option in unbeaten(options)]
    return [RoutingPlan(sites=list(sites), routes=routes) for *_, routes in covers[groups[-1]]]


def true_fronts(instance, objective_sets):
    """The front for each list of objectives."""
    values = []
    opened = len(instance.waste_types) if instance.sites else 0
    for chosen in itertools.combinations(range(len(instance.sites)), opened):
        sites = min(
            itertools.permutations(chosen),
            key=lambda order: sum(instance.site_cost[site, t] for t, site in enumerate(order)),
        )
        reports = map(instance.check, plans_for(instance, sites))
        values += [report.objectives for report in reports if report.feasible]
    fronts = []
    for names in objective_sets:
        signs = np.array([-1 if instance.objectives[name] == "max" else 1 for name in names])
        points = np.reshape([[each[name] for name in names] for each in values], (-1, len(names)))
        front = []
        for point in np.unique(points.round(7) * signs, axis=0).tolist():
            if not any(oracles.dominates(kept, point) for kept in front):
                front.append(point)
        fronts.append(np.reshape(front, (-1, len(names))) * signs)
    return fronts
