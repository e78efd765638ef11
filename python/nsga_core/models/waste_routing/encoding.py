"""What the searches share: the instance as the compiled code sees it, and its evaluator."""

import numpy as np

from nsga_core._core.models.waste_routing import data as compiled_data
from nsga_core._core.models.waste_routing import evaluation
from nsga_core._core.models.waste_routing.collection import data as collection_data
from nsga_core._core.trigonometry import unit_vectors
from nsga_core._typing import Floats
from nsga_core.models.base.places import EARTH_RADIUS_KM
from nsga_core.models.base.task import ModelTask
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan
from nsga_core.search.task import Objectives

#: The evaluator's columns, before the violation.
SCORES = ("cost", "separation", "total_separation", "longest_route")
_ROUNDINGS = {
    "none": compiled_data.EXACT,
    "nearest": compiled_data.NEAREST,
    "up": compiled_data.UP,
    "down": compiled_data.DOWN,
    "dimacs": compiled_data.DIMACS,
}


def _points(data: RoutingData) -> Floats | None:
    if (planar := data._planar) is not None:
        return np.column_stack((planar, np.zeros(len(planar))))
    if (geographic := data._geographic) is None:
        return None
    return unit_vectors(np.ascontiguousarray(geographic))


def compile_instance(data: RoutingData) -> compiled_data.Compiled:
    on_sphere = data._geographic is not None
    external = [] if data.external_fixed_cost is None else [data.external_fixed_cost]
    return compiled_data.Compiled(
        points=_points(data),
        on_sphere=on_sphere,
        is_manhattan=data.metric == "manhattan",
        rounding=_ROUNDINGS[data.rounding],
        scale=data.distance_scale * (EARTH_RADIUS_KM if on_sphere else 1),
        distances=data.distance,
        times=data.time,
        speed=data._speed,
        demand=data.demand,
        loading=(data.demand * data.loading_time).sum(axis=1),
        service=data.service_time,
        capacity=data.capacity,
        depot_cost=data.depot_cost,
        depot_vehicles=data.max_vehicles,
        depot_load=data.max_load,
        site_cost=data.site_cost,
        cost_per_time=data.cost_per_time,
        fixed_costs=[data.internal_fixed_cost, *external],
        max_internal=data.max_internal_vehicles,
        max_length=data.max_route_length,
        max_collection=data.max_collection_time,
        max_duration=data.max_route_duration,
    )


def compile_collection(data: RoutingData) -> collection_data.Compiled:
    vehicles = [
        (
            v.count,
            -1 if v.depot is None else v.depot,
            v.fixed_cost,
            v.cost_per_distance,
            v.cost_per_duration,
            v.cost_per_time,
            v.emissions_per_distance,
            v.max_route_duration,
            v.max_route_length,
            v.max_daily_load,
            v.max_stops,
            v.returns,
        )
        for v in data._vehicles
    ]
    return collection_data.Compiled(
        compile_instance(data),
        as_needed=data._unloads_as_needed,
        speed=data._speed,
        terms=data._terms_of_service,
        rest=(data.break_earliest, data.break_latest, data.break_duration),
        vehicles=np.array(vehicles, float),
        capacity=np.array([vehicle.capacity for vehicle in data._vehicles]),
        demand=data.demand,
        takes=np.isfinite(data.site_cost),
        fee=data.fee,
        max_intake=data.max_intake,
        is_existing=np.concatenate((data.depot_existing, data.site_existing)),
        max_open_depots=data.max_open_depots,
        max_open_sites=data.max_open_sites,
    )


class RoutingTask(ModelTask):
    """For instances without further rules."""

    instance: RoutingData
    _score_names = SCORES

    def __init__(self, instance: RoutingData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.compiled = compile_instance(instance)

    def _scores(self, genomes: Floats) -> Floats:
        return evaluation.evaluate(self.compiled, genomes, self._is_paper)

    def _decode(self, genome: Floats) -> RoutingPlan:
        sites, routes = evaluation.decode(self.compiled, genome, self._is_paper)
        return RoutingPlan(
            sites=sites,
            routes=[
                Route(depot=d, fleet="external" if hired else "internal", customers=c, sites=s)
                for d, hired, c, s in sorted(routes)
            ],
        )
