import numpy as np
import pytest

import nsga_core as nc
from nsga_core.models.waste_routing import milp_arcs, milp_route_list
from nsga_core.models.waste_routing.milp_routes import RouteProgram
from tests.exact.knapsacks import solve_here
from tests.models.waste_routing.enumeration import true_fronts
from tests.models.waste_routing.instances import random_instance


def assert_same_front(instance, objective_sets):
    for objectives, truth in zip(
        objective_sets, true_fronts(instance, objective_sets), strict=True
    ):
        result = solve_here(instance, objectives, points=10_000)
        found = np.array(sorted(result.F.round(5).tolist()))
        assert found == pytest.approx(np.array(sorted(truth.round(5).tolist())), abs=1e-4)
        assert result.proven.all()


@pytest.mark.parametrize("seed", range(12))
def test_the_list_of_routes_gives_the_enumerated_front(seed):
    instance = random_instance(seed, customers=4, depots=2, sites=3 * (seed % 3 > 0), types=2)
    if instance.time is not None:
        instance = nc.models.from_dict(instance.to_dict() | {"max_route_length": None})
    sets = [["cost", "separation"], ["total_separation", "cost"]] if instance.sites else [["cost"]]
    if instance.time is None and seed % 3 < 2:
        sets.append(["cost", "longest_route"])
    assert isinstance(instance._formulate(sets[-1]), RouteProgram)
    assert_same_front(instance, sets)


@pytest.mark.parametrize("seed", range(20, 26))
def test_the_arcs_give_the_enumerated_front(seed, monkeypatch):
    monkeypatch.setattr(milp_route_list, "MOST_CUSTOMERS", 0)
    monkeypatch.setattr(milp_arcs, "_ALL_CUTS", 8 * (seed % 2))
    instance = random_instance(seed, customers=3, depots=2, sites=3 * (seed % 3 == 0), types=2)
    assert_same_front(instance, [["cost", "separation" if instance.sites else "longest_route"]])


def test_the_default_search_reaches_the_proven_front_of_ten_customers():
    instance = nc.models.generate("waste-routing", paper=3, seed=5)
    proven, found = solve_here(instance, points=100), nc.optimize(instance, generations=4, seed=1)
    assert proven.proven.all()
    assert pytest.approx(proven.F) == found.F


def test_an_instance_beyond_any_milp_is_refused_at_once():
    with pytest.raises(nc.InputError, match="use the search instead"):
        solve_here(nc.models.generate("waste-routing", customers=5000, seed=1))
