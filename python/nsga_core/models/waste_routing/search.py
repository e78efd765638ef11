"""The default search: NSGA-II whose children are annealed, ever more gently as the run goes on."""

import math
from dataclasses import dataclass, field
from functools import partial
from time import monotonic

import numpy as np

from nsga_core._core.models.waste_routing import crossover, genome, improvement
from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._typing import Floats, Indices
from nsga_core.models.base.report import Report
from nsga_core.models.waste_routing.check import check_positions, check_structure
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.encoding import SCORES, RoutingTask
from nsga_core.models.waste_routing.plan import RoutingPlan
from nsga_core.search import selection
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.operators import Crossover, Step
from nsga_core.search.population import Context, Standing
from nsga_core.search.space import Block, Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

# A child's annealing. Under a time limit it is cut short to allow the least generations.
MOVES_PER_CUSTOMER = 25
LEAST_MOVES = 500
LEAST_GENERATIONS = 25
# Temperatures, in typical arcs: of the first and the last generation, and at a child's end.
FIRST_TEMPERATURE, LAST_TEMPERATURE, FINAL_TEMPERATURE = 1.2, 0.12, 0.02
# The full temperature needs this many moves for each customer over the run.
# Seconds count at a nominal speed.
AMPLE_MOVES = 1500
MOVES_PER_SECOND = 200_000
# The share of the moves that tries other depots, and until when; later it is a quarter of that.
DEPOT_SHARE, DEPOT_PHASE = 0.45, 0.6
# A generation's children that seek cost alone hold about this many customers together.
OFFSPRING_CUSTOMERS = 800
PART_CUSTOMERS, PART_ROUTES = 700, 25


@dataclass(frozen=True)
class _RouteExchange(Crossover):
    compiled: Compiled = field(repr=False)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.exchange_routes, context.workspace, context.random, self.compiled)


class DefaultSearch(RoutingTask):
    def __init__(self, instance: RoutingData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        n, depots, weights = len(instance.customers), len(instance.depots), genome.WEIGHT_RANGE
        self._layout = genome.layout(self.compiled)
        ranges = {
            "heads": (-4 * depots, 2 * depots),
            "cap": (0, 1e30),
            "weights": (-weights, weights),
        }
        sizes = [part.stop - part.start for part in self._layout.values()]
        low, high = np.repeat([ranges.get(name, (0, 1)) for name in self._layout], sizes, axis=0).T
        self.space = Space(Real(low, high))
        self.archive_size = min(200, max(20, 200_000 // n))
        routes = (instance.demand.sum(axis=0) / np.maximum(instance.capacity, 1e-300)).max()
        self._parts = max(1, round(min(n / PART_CUSTOMERS, max(routes / PART_ROUTES, n / 4000))))
        self._bounded = [SCORES.index(name) for name in objectives.names if name != "cost"]
        self._offspring = min(max(round(OFFSPRING_CUSTOMERS / n), 1), 16)
        self._has_depot_choice = len(instance.depots) > 1 and bool(instance.depot_cost.any())

    def algorithm(self) -> Algorithm:
        return NSGA2(
            pop_size=min(self.archive_size, 60) if self._bounded else self._offspring,
            offspring=self._offspring * (2 if self._bounded else 1),
            crossover=_RouteExchange(self.compiled),
            crossover_rate=0.3 if self._offspring > 1 else 0,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def _cost_children(self, count: int) -> int:
        """How many of a generation's children, the first ones, seek the least cost alone."""
        if not self._bounded:
            return count
        return min(count // 2, self._offspring) if "cost" in self.objectives.names else 0

    def selection(self) -> selection.Selection:
        def select(standing: Standing, count: int, context: Context) -> Indices:
            out = selection.tournament(standing, count, context)
            cheap = self._cost_children(len(out))
            if cheap and standing.fitness.shape[1] > 1:
                # The least cost is the hardest to reach, so its parents are chosen by cost alone.
                cost = standing.fitness[:, self.objectives.names.index("cost")]
                best = np.lexsort((cost, standing.rank > 0))[: (self._offspring + 1) // 2]
                out[:cheap] = np.resize(best, cheap)
            return out

        return select

    def first_size(self, pop_size: int, given: int) -> int:
        return min(pop_size, 2 * self._offspring) + given

    def start(self, count: int, context: Context) -> Floats:
        genomes = np.empty((count, self.space.size))
        improvement.build(self.compiled, genomes, context.random.seed())
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not len(genomes):
            return genomes
        pace = context.pace()
        n, progress = len(self.instance.customers), pace.progress()
        moves = max(MOVES_PER_CUSTOMER * n, LEAST_MOVES)
        seconds = min(pace.seconds / LEAST_GENERATIONS, pace.deadline - monotonic())
        # A high temperature only pays if there is time to cool.
        by_clock = pace.seconds * MOVES_PER_SECOND / n
        by_count = MOVES_PER_CUSTOMER / (pace.end - pace.start or 1e-9)
        ampleness = min(math.sqrt(min(by_clock, by_count) / AMPLE_MOVES), 1)
        first = max(FIRST_TEMPERATURE * ampleness, FINAL_TEMPERATURE)
        last = max(LAST_TEMPERATURE * ampleness, FINAL_TEMPERATURE)
        share = 0.0
        if self._has_depot_choice:
            share = DEPOT_SHARE if progress < DEPOT_PHASE else DEPOT_SHARE / 4
        to_locate = seconds * max(share, DEPOT_SHARE / 2 if self.instance.sites else 0.01)
        improvement.improve(
            context.workspace,
            self.compiled,
            genomes,
            context.random.seed(),
            parts=self._parts,
            cost_children=self._cost_children(len(genomes)),
            bounded=self._bounded,
            temperature=improvement.temperature_at(progress, first, last),
            final_temperature=FINAL_TEMPERATURE,
            moves=moves,
            depot_share=share,
            seconds_to_locate=to_locate,
            seconds_left=pace.deadline - monotonic(),
            seconds=seconds,
            threads=pace.jobs,
        )
        return genomes

    def _check_start(self, plan: RoutingPlan, report: Report) -> None:
        if check_positions(self.instance, plan, report):
            check_structure(self.instance, plan, report)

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
