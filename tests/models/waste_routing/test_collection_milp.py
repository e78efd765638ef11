"""The MILP under the further rules, against every plan that `check` accepts."""

from itertools import combinations, permutations, product

import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.waste_routing import milp_labelling
from nsga_core.models.waste_routing.infeasibility import reasons
from nsga_core.models.waste_routing.instance import WasteRouting
from nsga_core.models.waste_routing.plan import Route, RoutingPlan, Stop
from tests.exact.knapsacks import solve_here
from tests.models.waste_routing.instances import further_document, random_instance

pytestmark = pytest.mark.filterwarnings("ignore::nsga_core.InputWarning")


def subsets(items):
    return [list(c) for size in range(len(items) + 1) for c in combinations(items, size)]


def continuations(instance, depot, left, aboard, last_site=None, idle=1):
    """Every way to serve the customers left, with up to `idle` visits that unload nothing."""
    if not left:
        yield []
    for customer in left:
        types = aboard | set(np.flatnonzero(instance.demand[customer]).tolist())
        for rest in continuations(instance, depot, left - {customer}, types, None, idle):
            yield [Stop("customer", customer), *rest]
            if not instance.sites:
                yield [Stop("customer", customer), Stop("depot", depot), *rest]
    for site, types in product(range(len(instance.sites)), subsets(sorted(aboard))):
        if (
            site != last_site
            and (types or idle)
            and np.isfinite(instance.site_cost[site, types]).all()
        ):
            after = aboard - set(types)
            for rest in continuations(instance, depot, left, after, site, idle - (not types)):
                yield [Stop("site", site, types), *rest]


def routes_through(instance, group, sites):
    """Those that break no constraint of their own."""
    vehicles = [{"vehicle": v} for v in range(len(instance.vehicle_types))]
    vehicles = vehicles or [{"fleet": "internal"}, {"fleet": "external"}]
    for depot, vehicle in product(range(len(instance.depots)), vehicles):
        if instance.unloading == "as-needed":
            orders = continuations(instance, depot, set(group), set())
        else:
            orders = (
                [*(Stop("customer", c) for c in customers), *(Stop("site", s) for s in way)]
                for customers, way in product(permutations(group), permutations(sites))
            )
        for stops in orders:
            places = range(len(stops) + 1) if instance.break_duration else ()
            for each in [stops, *([*stops[:k], Stop("break"), *stops[k:]] for k in places)]:
                route = Route.through(each, depot=depot, **vehicle)
                faults = instance.check(RoutingPlan(sites=sites, routes=[route])).violations
                if not any(fault.startswith("route") for fault in faults):
                    yield route


def partitions(items):
    if not items:
        yield []
    for others in subsets(items[1:]) if items else ():
        for rest in partitions([item for item in items[1:] if item not in others]):
            yield [(items[0], *others), *rest]


def feasible_plans(instance):
    """The objectives of each."""
    customers, choices = list(range(len(instance.customers))), [()]
    if instance.sites and instance.unloading == "all-sites":
        choices = permutations(range(len(instance.sites)), len(instance.waste_types))
    for sites in map(list, choices):
        routes = {
            tuple(g): list(routes_through(instance, g, sites)) for g in subsets(customers)[1:]
        }
        for groups in partitions(customers):
            for chosen in product(*(routes[group] for group in groups)):
                if (report := instance.check(RoutingPlan(sites=sites, routes=list(chosen)))).ok:
                    yield report.objectives


def tiny(seed, monkeypatch):
    """Also one that would be refused as infeasible."""
    customers, depots, sites, types = [(3, 2, 0, 2), (2, 1, 2, 1), (2, 1, 1, 2), (2, 2, 2, 2)][
        seed % 4
    ]
    document = further_document(seed, customers, depots, sites, types)
    if seed % 4 == 3:
        document["unloading"] = "all-sites"
    monkeypatch.setattr(WasteRouting, "why_infeasible", lambda self: None)
    return nc.models.from_dict(document)


@pytest.mark.parametrize("seed", [0, *range(2, 12), 13, 14, 15, 16, 17, 18, 19, 21, 22])
def test_the_front_is_that_of_brute_force(seed, monkeypatch):
    instance = tiny(seed, monkeypatch)
    plans = list(feasible_plans(instance))
    if not plans:
        assert solve_here(instance, ["cost"]).stop_reason == "infeasible"
        return
    assert not list(reasons(instance))
    for other in list(instance.objectives)[1:]:
        sign = -1 if instance.objectives[other] == "max" else 1
        truth = []
        for cost, value in sorted((round(p["cost"], 7), round(sign * p[other], 7)) for p in plans):
            if not truth or value < truth[-1][1]:
                truth.append((cost, value))
        result = solve_here(instance, ["cost", other], points=10_000)
        found = sorted((result.F * [1, sign]).tolist())
        assert result.proven.all() and not result._rejected
        assert np.array(found) == pytest.approx(np.array(truth), abs=1e-5), other


def test_no_reason_for_infeasibility_holds_where_there_is_a_plan(monkeypatch):
    monkeypatch.setattr(WasteRouting, "why_infeasible", lambda self: None)
    refused = 0
    for seed in range(150):
        document = further_document(seed, customers=3, depots=2, share=0.6)
        for limit in document.keys() & {"max_route_length", "max_route_duration"}:
            document[limit] /= 1 + seed % 4
        for customer in (c for c in document["customers"] if "latest" in c and seed % 3 == 0):
            customer |= {"earliest": 0, "latest": customer["latest"] / 4}
        if reason := next(reasons(instance := nc.models.from_dict(document)), None):
            refused += 1
            assert solve_here(instance, ["cost"]).stop_reason == "infeasible", reason
    assert refused > 40


def test_one_plant_for_two_types_that_fill_at_different_times():
    """Two customers fill the small compartment, and each visit may empty both or only one."""
    instance = nc.models.from_dict(
        {
            "model": "waste-routing",
            "unloading": "as-needed",
            "max_internal_vehicles": 1,
            "waste_types": [{"name": "food", "capacity": 2}, {"name": "paper", "capacity": 9}],
            "customers": [{"x": x, "y": 0, "demand": 2} for x in (1, 3)],
            "depots": [{"x": 0, "y": 0}],
            "sites": [{"x": 2, "y": 0, "fee": [1, 5]}, {"x": 4, "y": 0, "fee": [3, -1]}],
        }
    )
    result = solve_here(instance, ["cost"])
    # Food goes to the near site twice, and all paper is sold at the far one, on the way.
    assert result.F.tolist() == [[8 + 4 * 1 - 4 * 1]]
    assert instance.check(result.plan(0)).ok


def test_a_plain_instance_can_be_solved_for_the_further_objectives():
    instance = random_instance(3, customers=4, depots=2, sites=0, types=1)
    cheapest, front = solve_here(instance, ["cost"]), solve_here(instance, ["cost", "vehicles"])
    assert "vehicles" not in instance.objectives
    assert front.F[:, 0].min() == pytest.approx(cheapest.F[0, 0])
    assert [len(front.plan(row).routes) for row in range(len(front))] == front.F[:, 1].tolist()


def test_too_large_an_instance_is_refused_with_the_names_of_its_rules(monkeypatch):
    document = nc.models.generate("waste-routing", customers=11, seed=1).to_dict()
    document["unloading"] = "as-needed"
    with pytest.raises(nc.InputError, match=r"with unloading, .* at most 10 customers"):
        solve_here(nc.models.from_dict(document))
    monkeypatch.setattr(milp_labelling, "MOST_EXTENSIONS", 100)
    with pytest.raises(nc.InputError, match=r"with unloading, .* too many; use the search"):
        solve_here(nc.models.from_dict(document | {"customers": document["customers"][:5]}))
