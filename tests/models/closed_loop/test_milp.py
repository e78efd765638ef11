from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from nsga_core.models.closed_loop.network import FACILITIES, LINKS
from nsga_core.models.closed_loop.plan import Flow, LoopPlan, Opening
from tests.exact.knapsacks import solve_here
from tests.models.closed_loop.instances import random_instance, small_instance, small_plan


def best_by_enumeration(instance, objective):
    """One linear program over complete paths for each choice of openings, priced by the check.

    The test instances' fuzzy numbers are symmetric, so their likely values hold.
    """
    names = {kind: instance._names(kind) for kind in (*FACILITIES, "customer")}
    sign = -1 if instance.objectives[objective] == "max" else 1

    def value(openings=(), flows=()):
        plan = LoopPlan(openings=list(openings), flows=list(flows))
        return sign * instance.check(plan).objectives[objective]

    chains = (
        ("supplier_to_plant", "plant_to_distributor", "distributor_to_customer"),
        ("customer_to_collection", "collection_to_disposal"),
        ("customer_to_collection", "collection_to_recycling", "recycling_to_supplier"),
        (
            *("customer_to_collection", "collection_to_repair"),
            *("repair_to_distributor", "distributor_to_customer"),
        ),
    )
    paths, costs = [], []
    for chain in chains:
        kinds = [LINKS[chain[0]].origin, *(LINKS[link].destination for link in chain)]
        for stops in product(*(names[kind] for kind in kinds)):
            legs = zip(chain, stops, stops[1:], strict=False)
            costs.append(value(flows=[Flow("T1", *leg, 1.0) for leg in legs]))
            paths.append(list(zip(kinds, stops, strict=True)))

    equal, targets = [], []
    for row, name in enumerate(instance.customers):
        demand = instance.demand[row, 0]
        equal += [[path[end] == ("customer", name) for path in paths] for end in (-1, 0)]
        targets += [demand, demand * instance.return_rate[row, 0]]
    for name, word in product(instance.collection_centres, ("disposal", "recycling")):
        ratio, centre = getattr(instance, f"{word}_ratio")[0], ("collection_centre", name)
        equal.append([(p[1] == centre) * ((p[2][0] == f"{word}_centre") - ratio) for p in paths])
        targets.append(0)
    places = [(kind, name) for kind in FACILITIES for name in names[kind]]
    uses = [[p[0] == at if at[0] == "supplier" else at in p for p in paths] for at in places]
    capacity = np.concatenate([instance._of(kind, "capacity")[:, 0] for kind in FACILITIES])
    room = dict(zip(places, np.minimum(capacity, 1e6), strict=True))
    fixed = {place: value(openings=[Opening("T1", *place)]) for place in places}

    def choices(kind):
        own = [place for place in places if place[0] == kind]
        subsets = (s for n in range(instance._most_open(kind) + 1) for s in combinations(own, n))
        return [s for s in subsets if sum(map(room.get, s)) >= instance._needs[kind][0] - 1e-9]

    best = np.inf
    for layers in product(*map(choices, FACILITIES)):
        opened = sum(layers, ())
        limits = [room[place] * (place in opened) for place in places]
        answer = linprog(costs, np.array(uses, float), limits, np.array(equal, float), targets)
        best = min(best, answer.fun + sum(map(fixed.get, opened)))
    return sign * best


@pytest.mark.parametrize(
    ("seed", "objective"),
    [(2, "jobs"), (9, "cost"), (10, "cost"), (16, "impact"), (22, "jobs_upside"), (26, "cost")],
)
def test_optima_against_enumeration(seed, objective):
    instance = random_instance(seed, most=2, periods=1)
    result = solve_here(instance, objectives=[objective])
    assert result.F[0, 0] == pytest.approx(best_by_enumeration(instance, objective))
    assert instance.check(result.plan(0)).ok


def test_the_cheapest_plan_of_the_small_instance():
    plan, expected = solve_here(small_instance(), objectives=["cost"]).plan(0), small_plan()
    assert plan.openings == expected.openings
    assert [flow.amount for flow in plan.flows] == pytest.approx([x.amount for x in expected.flows])
