"""The default search for location-routing, and the choice between it and that for collection."""

from dataclasses import dataclass, field
from functools import partial
from time import monotonic

import numpy as np

from nsga_core._core.models.waste_routing import crossover, genome, improvement
from nsga_core._core.models.waste_routing.capacitated.improvement import applies_to
from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._typing import Floats
from nsga_core.models.waste_routing import chains
from nsga_core.models.waste_routing.annealing import (
    FINAL_TEMPERATURE,
    AnnealedSearch,
    generation_seconds,
    space_of,
)
from nsga_core.models.waste_routing.collection_search import CollectionSearch
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.encoding import SCORES, RoutingTask
from nsga_core.models.waste_routing.plan import RoutingPlan
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.operators import Crossover, Step
from nsga_core.search.population import Context
from nsga_core.search.space import Block
from nsga_core.search.task import Objectives

# The share of the moves that tries other depots, and until when; later it is a quarter of that.
DEPOT_SHARE, DEPOT_PHASE = 0.45, 0.6
PART_CUSTOMERS, PART_ROUTES = 700, 25


@dataclass(frozen=True)
class _RouteExchange(Crossover):
    compiled: Compiled = field(repr=False)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.exchange_routes, context.workspace, context.random, self.compiled)


def default_search(instance: RoutingData, objectives: Objectives, preset: str) -> AnnealedSearch:
    is_basic = set(instance._further_rules) <= {"time_unit"} and set(objectives.names) <= {*SCORES}
    return (DefaultSearch if is_basic else CollectionSearch)(instance, objectives, preset)


class DefaultSearch(AnnealedSearch, RoutingTask):
    _temperatures = 1.2, 0.12
    _moves_per_second = 200_000

    def __init__(self, instance: RoutingData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        n, depots, weights = len(instance.customers), len(instance.depots), genome.WEIGHT_RANGE
        self._layout = genome.layout(self.compiled)
        self.space = space_of(
            self._layout,
            heads=(-4 * depots, 2 * depots),
            cap=(0, 1e30),
            weights=(-weights, weights),
        )
        routes = (instance.demand.sum(axis=0) / np.maximum(instance.capacity, 1e-300)).max()
        self._parts = max(1, round(min(n / PART_CUSTOMERS, max(routes / PART_ROUTES, n / 4000))))
        self._has_depot_choice = len(instance.depots) > 1 and bool(instance.depot_cost.any())
        self._has_chains = "cost" in objectives.names and applies_to(self.compiled)

    def algorithm(self) -> Algorithm:
        return self._nsga2(_RouteExchange(self.compiled))

    def start(self, count: int, context: Context) -> Floats:
        genomes = np.empty((count, self.space.size))
        improvement.build(self.compiled, genomes, context.random.seed())
        if self._has_chains:
            chains.restart(context)
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        seconds, cheap = generation_seconds(context.pace()), self._cost_children(len(genomes))
        others = genomes
        if self._has_chains and cheap and self._can_start(genomes[:cheap], context):
            share, size = cheap / len(genomes), len(self.instance.customers)
            chains.advance(
                self.compiled, genomes[:cheap], context, self._moves, seconds * share, size
            )
            others, cheap, seconds = genomes[cheap:], 0, seconds * (1 - share)
        if len(others):
            self._anneal(others, context, cheap, seconds)
        return genomes

    def _can_start(self, genomes: Floats, context: Context) -> bool:
        return chains.have_started(context) or not self.evaluate(genomes).violation.any()

    def _anneal(self, genomes: Floats, context: Context, cheap: int, seconds: float) -> None:
        pace = context.pace()
        progress, share = pace.progress(), 0.0
        if self._has_depot_choice:
            share = DEPOT_SHARE if progress < DEPOT_PHASE else DEPOT_SHARE / 4
        to_locate = seconds * max(share, DEPOT_SHARE / 2 if self.instance.sites else 0.01)
        improvement.improve(
            context.workspace,
            self.compiled,
            genomes,
            context.random.seed(),
            parts=self._parts,
            cost_children=cheap,
            bounded=self._bounded,
            temperature=improvement.temperature_at(progress, *self._temperature_range(pace)),
            final_temperature=FINAL_TEMPERATURE,
            moves=self._moves,
            depot_share=share,
            seconds_to_locate=to_locate,
            seconds_left=pace.deadline - monotonic(),
            seconds=seconds,
            threads=pace.jobs,
        )

    def _encode(self, plan: RoutingPlan) -> Floats:
        genes, n = np.zeros(self.space.size), len(self.instance.customers)
        keys, heads, sites = (genes[self._layout[name]] for name in ("keys", "heads", "sites"))
        keys[[c for route in plan.routes for c in route.customers]] = np.linspace(1, 0, n)
        heads[:] = -1
        for route in plan.routes:
            heads[route.customers[0]] = 2 * route.depot + (route.fleet == "external")
        for place, site in enumerate(plan.sites):
            sites[site] = 1 / (place + 1)
        return genes
