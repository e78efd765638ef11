"""What both searches share: the instance as the compiled code sees it, and its evaluator."""

import numpy as np

from nsga_core._core.models.treatment_network import evaluation, paper
from nsga_core._core.models.treatment_network.data import Compiled
from nsga_core._core.models.treatment_network.genome import layout
from nsga_core._typing import Flags, Floats, Indices
from nsga_core.models.base.task import ModelTask
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.decisions import named_plan
from nsga_core.models.treatment_network.plan import TreatmentPlan
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

#: About how many values a typical size is taken from.
_SAMPLE_SIZE = 20_011
#: The objectives are divided by their typical sizes and the violations by the volumes.
_LEAST_TYPICAL, _LEAST_VOLUME = 1e-9, 1e-100
#: Where routes are missing, leaving a type's whole volume unshipped costs so many costliest plans.
_STRANDING_PENALTY = 1e3


def _typical(values: Floats) -> float:
    """A size that a few prohibitive values do not distort."""
    sample = np.abs(values.ravel()[:: values.size // _SAMPLE_SIZE + 1])
    return float(np.median(sample[sample > 0])) if sample.any() else 0.0


def _in_compiled_order(data: TreatmentData, routes: Floats) -> Floats:
    return routes.T.take(data._plants_by_class, axis=1)


def _by_class(data: TreatmentData, routes: Floats, reduce: np.ufunc) -> Floats:
    """Classes by types: the least or greatest of 0 and the values of the routes that exist."""
    by_plant = reduce.reduce(routes, axis=0, where=data._has_route, initial=0)
    return np.array([reduce.reduce(by_plant[members], axis=0) for members in data._in_class])


def _without_credits(data: TreatmentData, routes: Floats) -> tuple[Floats, Floats]:
    """Routes that are never negative, and by class and type the credit that makes up for it.

    A class gets its share whichever routes carry it, so the credit can go with the assignments.
    """
    credit = -_by_class(data, routes, np.minimum)
    return np.where(data._has_route, routes + credit[data._class_of], 0), credit


def _priced_routes(data: TreatmentData, routes: Floats, stranding: Floats) -> tuple[Floats, Floats]:
    """The routes in the compiled order, and by class and type the price of unshipped waste.

    A missing route is priced above that, so that no optimal flow takes it.
    """
    overflow = _by_class(data, routes, np.maximum)
    if not data._has_route.all():
        # Making room for one unit may shift others along a path through every plant.
        longest_path = min(routes.shape[:2]) * overflow
        is_sparse = data._in_class @ ~data._has_route.all(axis=0)
        overflow = np.where(is_sparse, longest_path + stranding, overflow)
        routes = np.where(data._has_route, routes, 2 * overflow[data._class_of])
    return _in_compiled_order(data, routes), overflow


def _stand_ins(can_serve: Flags) -> Indices:
    """Sources by centres: that centre if it can serve the source, or else the next that can."""
    centres = can_serve.shape[1]
    ahead = np.where(np.tile(can_serve, 2), np.arange(2 * centres), 2 * centres)
    following = np.minimum.accumulate(ahead[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(following[:, :centres] % centres, np.int32)


def compile_instance(data: TreatmentData) -> Compiled:
    plants, shares = data._plants_by_class, data._shares[:, None]
    amount = np.ascontiguousarray(data._delivered)
    route_cost, cost_credit = _without_credits(data, data.transport_cost + data.treatment_cost)
    route_emissions, emission_credit = _without_credits(
        data, data.transport_emissions + data.treatment_emissions
    )
    revenue = data.revenue + cost_credit
    direct_cost = data.assignment_cost - (amount * (shares * revenue).sum(axis=0)).sum(axis=2)
    direct_cost[~data._can_serve] = 0
    net_emissions = data.collection_emissions - (shares * emission_credit).sum(axis=0)
    direct_emissions = (amount * net_emissions).sum(axis=2)
    volume = amount.max(axis=1).sum(axis=0)
    waste, sources = float(volume.sum()), len(data.sources)
    containers = volume / data.container_size + len(data.collection_centres)
    typical_cost = (
        sources * _typical(direct_cost)
        + waste * _typical(_in_compiled_order(data, route_cost))
        + _typical(data.container_cost * containers)
        + _typical(data.collection_building_cost)
        + _typical(data.treatment_building_cost) * len(data.classes)
    )
    max_cost = (
        sources * np.abs(direct_cost).max()
        + waste * route_cost.max()
        + (data.container_cost.max(axis=0) * containers).sum()
        + data.collection_building_cost.sum()
        + data.treatment_building_cost.sum()
    )
    typical_emissions = sources * _typical(direct_emissions) + waste * _typical(
        _in_compiled_order(data, route_emissions)
    )
    max_emissions = sources * np.abs(direct_emissions).max() + waste * route_emissions.max()
    typical = max(typical_cost, _LEAST_TYPICAL), max(typical_emissions, _LEAST_TYPICAL)
    divisor = np.where(volume > _LEAST_VOLUME, volume, 1)
    stranding = _STRANDING_PENALTY / divisor
    route_cost, overflow_cost = _priced_routes(
        data, route_cost, stranding * (max_cost + typical[0])
    )
    route_emissions, overflow_emissions = _priced_routes(
        data, route_emissions, stranding * (max_emissions + typical[1])
    )
    return Compiled(
        amount=amount,
        direct_cost=direct_cost,
        direct_emissions=direct_emissions,
        stand_in=_stand_ins(data._can_serve),
        existing_centre=data.collection_existing,
        centre_cost=data.collection_building_cost,
        container_size=data.container_size,
        container_cost=data.container_cost,
        max_containers=data.max_containers,
        share=data._shares,
        revenue=revenue,
        emission_credit=emission_credit,
        class_of=data._class_of[plants],
        existing_plant=data.treatment_existing[plants],
        plant_cost=data.treatment_building_cost[plants],
        capacity=np.minimum(data.capacity[plants], 2 * volume + 1),
        covers=data._near.T[plants],
        route_cost=route_cost,
        route_emissions=route_emissions,
        overflow=(overflow_cost, overflow_emissions),
        lacks_routes=not data._has_route.all(),
        budget=data.budget,
        volume=divisor,
        typical=typical,
        bounds=(max_cost, max_emissions),
    )


class TreatmentTask(ModelTask):
    instance: TreatmentData
    _score_names = ("profit", "emissions", "facilities")

    def __init__(self, instance: TreatmentData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.compiled = compile_instance(instance)
        self.layout = (paper.layout if self._is_paper else layout)(self.compiled)
        high = np.ones(max(part.stop for part in self.layout.values()))
        high[self.layout["centres"]] = len(instance.collection_centres)
        high[self.layout["first_cap"]] = 0
        self.space = Space(Real(0, high))

    def _scores(self, genomes: Floats) -> Floats:
        return evaluation.evaluate(self.compiled, genomes, self._is_paper)

    def _decode(self, genome: Floats) -> TreatmentPlan:
        centre_of, built, containers, flows = evaluation.decode(
            self.compiled, genome, self._is_paper
        )
        plants = self.instance._plants_by_class
        return named_plan(
            self.instance,
            sorted({*centre_of, *np.flatnonzero(self.instance.collection_existing).tolist()}),
            sorted(plants[plant] for plant in built),
            centre_of,
            containers,
            flows.take(np.argsort(plants), axis=1).T,
        )
