"""The default search for instances with the further rules or objectives of waste collection."""

from time import monotonic

import numpy as np

from nsga_core._core.models.waste_routing.collection import evaluation, genome, improvement
from nsga_core._core.models.waste_routing.genome import WEIGHT_RANGE
from nsga_core._core.models.waste_routing.improvement import temperature_at
from nsga_core._errors import note
from nsga_core._typing import Floats
from nsga_core.models.waste_routing.accounts import stops_of, vehicle_of
from nsga_core.models.waste_routing.annealing import (
    FINAL_TEMPERATURE,
    AnnealedSearch,
    generation_seconds,
    space_of,
)
from nsga_core.models.waste_routing.data import FURTHER_OBJECTIVES, RoutingData
from nsga_core.models.waste_routing.encoding import SCORES, compile_collection
from nsga_core.models.waste_routing.plan import Route, RoutingPlan, Stop
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.population import Context
from nsga_core.search.task import Objectives

#: The share of the run's seconds after which no further first plan is built.
CONSTRUCTION_SHARE = 0.1
#: With several objectives. Building for distant sites is easier than moving a large plan to them.
FIRST_PLANS = 8
#: For single trips in vehicles of several sizes, whose tight packing the usual ones undo.
MIXED_FLEET_TEMPERATURES = 2, 0.05


class CollectionSearch(AnnealedSearch):
    _score_names = (*SCORES, *FURTHER_OBJECTIVES)
    _temperatures = 5, 0.3
    _moves_per_second = 50_000

    def __init__(self, instance: RoutingData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.compiled = compile_collection(instance)
        if len({each.capacity for each in instance._vehicles}) > 1 and (
            not instance._unloads_as_needed
        ):
            self._temperatures = MIXED_FLEET_TEMPERATURES
        self._layout = genome.layout(self.compiled)
        bases, sites = len(instance.depots) * len(instance._vehicles), max(len(instance.sites), 1)
        self.space = space_of(
            self._layout,
            heads=(-2 * bases, bases),
            unloadings=(-2 * sites, sites),
            sites=(0, sites),
            weights=(0, WEIGHT_RANGE),
        )

    def algorithm(self) -> Algorithm:
        return self._nsga2(None)

    def first_size(self, pop_size: int, given: int) -> int:
        least = min(pop_size, FIRST_PLANS) + given if self._bounded else 0
        return max(super().first_size(pop_size, given), least)

    def start(self, count: int, context: Context) -> Floats:
        genomes = np.empty((count, self.space.size))
        seconds = CONSTRUCTION_SHARE * (context.pace().deadline - monotonic())
        improvement.build(
            self.compiled,
            genomes,
            context.random.seed(),
            seconds,
            "separation" in self.objectives.names,
        )
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not len(genomes):
            return genomes
        pace = context.pace()
        improvement.improve(
            context.workspace,
            self.compiled,
            genomes,
            context.random.seed(),
            cost_children=self._cost_children(len(genomes)),
            bounded=self._bounded,
            temperature=temperature_at(pace.progress(), *self._temperature_range(pace)),
            final_temperature=FINAL_TEMPERATURE,
            moves=self._moves,
            seconds=generation_seconds(pace),
            threads=pace.jobs,
        )
        return genomes

    def _scores(self, genomes: Floats) -> Floats:
        return evaluation.evaluate(self.compiled, genomes)

    def _decode(self, genome: Floats) -> RoutingPlan:
        sites, routes = evaluation.decode(self.compiled, genome)
        has_table = bool(self.instance.vehicle_types)
        return RoutingPlan(
            sites=sites,
            routes=[
                Route.through(
                    (Stop(*stop) for stop in stops),
                    depot=depot,
                    fleet="external" if vehicle and not has_table else "internal",
                    vehicle=vehicle if has_table else None,
                    start=start,
                )
                for depot, vehicle, start, stops in sorted(routes, key=lambda route: route[:3])
            ],
        )

    def _encode(self, plan: RoutingPlan) -> Floats:
        data, genes = self.instance, np.zeros(self.space.size)
        keys, heads, unloadings, sites = (
            genes[self._layout[name]] for name in ("keys", "heads", "unloadings", "sites")
        )
        keys[[c for route in plan.routes for c in route.customers]] = np.linspace(1, 0, len(keys))
        heads[:] = unloadings[:] = -1
        by_customer = unloadings.reshape(len(keys), -1)
        for route in plan.routes:
            heads[route.customers[0]] = route.depot * len(data._vehicles) + vehicle_of(data, route)
            stops, last = stops_of(data, plan, route), None
            for position, stop in enumerate(stops):
                if stop.kind == "site" and (last is None or stop.unload == []):
                    note(
                        f"the starting plan passes {data.sites[stop.index or 0]!r} without "
                        "unloading; the search leaves such stops out, so its plans may be worse"
                    )
                if stop.kind == "customer":
                    last = by_customer[stop.index]
                elif last is not None:
                    site = (stop.index or 0) if stop.kind == "site" else 0
                    types = [waste for waste in stop.unload or () if last[waste] < 0]
                    last[types] = site + position / len(stops)
        if not data._unloads_as_needed:
            sites[: len(plan.sites)] = plan.sites
        return genes
