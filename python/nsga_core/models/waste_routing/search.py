"""The default search: NSGA-II whose children are annealed, ever more gently as the run goes on."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from time import monotonic

import numpy as np

from nsga_core._core.models.waste_routing import exchange, genome, improvement
from nsga_core._core.models.waste_routing.network import Network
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
# Temperatures, in typical arcs: of the first and the last generation, and at each burst's end.
FIRST_HEAT, LAST_HEAT, COLD = 1.2, 0.12, 0.02
# Full heat needs this many moves for each customer over the run; seconds count at a nominal speed.
PATIENT_MOVES = 1500
MOVES_PER_SECOND = 200_000
# The share of the moves that tries other depots, and until when; later it is a quarter of that.
DEPOT_SHARE, DEPOT_PHASE = 0.45, 0.6
# A generation's cheap children hold about this many customers together.
BROOD_CUSTOMERS = 800
PART_CUSTOMERS, PART_ROUTES = 700, 25


@dataclass(frozen=True)
class _RouteExchange(Crossover):
    network: Network = field(repr=False)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(exchange.exchange_routes, context.workspace, context.random, self.network)


class DefaultSearch(RoutingTask):
    def __init__(self, instance: RoutingData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        n, weights = len(instance.customers), genome.WEIGHT_RANGE
        # The layout is described with the compiled decoder.
        sizes = [n, n, len(instance.sites), 1, genome.PENALTIES]
        low = np.repeat([0, -4 * len(instance.depots), 0, 0, -weights], sizes)
        high = np.repeat([1, 2 * len(instance.depots), 1, 1e30, weights], sizes)
        self.space = Space(Real(low, high))
        self.archive_size = min(200, max(20, 200_000 // n))
        routes = (instance.demand.sum(axis=0) / np.maximum(instance.capacity, 1e-300)).max()
        self._parts = max(1, round(min(n / PART_CUSTOMERS, max(routes / PART_ROUTES, n / 4000))))
        self._bounded = [SCORES.index(name) for name in objectives.names if name != "cost"]
        self._brood = min(max(round(BROOD_CUSTOMERS / n), 1), 16)
        self._has_depot_choice = len(instance.depots) > 1 and bool(instance.depot_cost.any())

    def algorithm(self) -> Algorithm:
        return NSGA2(
            pop_size=min(self.archive_size, 60) if self._bounded else self._brood,
            offspring=self._brood * (2 if self._bounded else 1),
            crossover=_RouteExchange(self.network),
            crossover_rate=0.3 if self._brood > 1 else 0,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def _cheap_children(self, count: int) -> int:
        """How many of a generation's children, the first ones, seek the least cost alone."""
        if not self._bounded:
            return count
        return min(count // 2, self._brood) if "cost" in self.objectives.names else 0

    def selection(self) -> selection.Selection:
        def select(standing: Standing, count: int, context: Context) -> Indices:
            out = selection.tournament(standing, count, context)
            cheap = self._cheap_children(len(out))
            if cheap and standing.fitness.shape[1] > 1:
                # The cheap end is the hardest to reach, so its parents are chosen by cost alone.
                cost = standing.fitness[:, self.objectives.names.index("cost")]
                best = np.lexsort((cost, standing.rank > 0))[: (self._brood + 1) // 2]
                out[:cheap] = np.resize(best, cheap)
            return out

        return select

    def first_size(self, pop_size: int, given: int) -> int:
        return min(pop_size, 2 * self._brood) + given

    def start(self, count: int, context: Context) -> Floats:
        genomes = np.empty((count, self.space.size))
        improvement.build(self.network, genomes, context.random.seed())
        return genomes

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not len(genomes):
            return genomes
        pace = context.pace()
        n, progress = len(self.instance.customers), pace.progress()
        moves = max(MOVES_PER_CUSTOMER * n, LEAST_MOVES)
        seconds = min(pace.seconds / LEAST_GENERATIONS, pace.deadline - monotonic())
        # Heat only pays if there is time to cool: it follows the moves that each customer gets.
        by_clock = pace.seconds * MOVES_PER_SECOND / n
        by_count = MOVES_PER_CUSTOMER / (pace.end - pace.start or 1e-9)
        patience = min(math.sqrt(min(by_clock, by_count) / PATIENT_MOVES), 1)
        first = max(FIRST_HEAT * patience, COLD)
        last = max(LAST_HEAT * patience, COLD)
        generation = improvement.Generation(
            self.network,
            genomes,
            context.random.seed(),
            parts=self._parts,
            cheap_children=self._cheap_children(len(genomes)),
            bounded=self._bounded,
            hot=first * (last / first) ** progress,
            cold=COLD,
        )
        share = 0.0
        if self._has_depot_choice:
            share = DEPOT_SHARE if progress < DEPOT_PHASE else DEPOT_SHARE / 4
        deadline = monotonic() + seconds
        to_locate = seconds * max(share, DEPOT_SHARE / 2 if self.instance.sites else 0.01)
        _share_out(generation, generation.locate, pace.jobs, moves * share, to_locate)
        # Routing keeps its turn even if locating, parts of which cannot be cut short, overran.
        to_route = max(deadline - monotonic(), min(seconds / 2, pace.deadline - monotonic()))
        _share_out(generation, generation.route, pace.jobs, moves * (1 - share), to_route)
        return genomes

    def _check_start(self, plan: RoutingPlan, report: Report) -> None:
        if check_positions(self.instance, plan, report):
            check_structure(self.instance, plan, report)

    def _encode(self, plan: RoutingPlan) -> Floats:
        genes, n = np.zeros(self.space.size), len(self.instance.customers)
        genes[[c for route in plan.routes for c in route.customers]] = np.linspace(1, 0, n)
        genes[n : 2 * n] = -1
        for route in plan.routes:
            genes[n + route.customers[0]] = 2 * route.depot + (route.fleet == "external")
        for place, site in enumerate(plan.sites):
            genes[2 * n + site] = 1 / (place + 1)
        return genes


def _share_out(
    generation: improvement.Generation,
    work: Callable[[int, int, float, float], None],
    jobs: int,
    moves: float,
    seconds: float,
) -> None:
    """This thread works too, since only it hears Ctrl-C."""
    if jobs == 1:
        work(0, 1, moves, seconds)
        return
    with ThreadPoolExecutor(jobs - 1) as pool:
        try:
            others = [pool.submit(work, worker, jobs, moves, seconds) for worker in range(1, jobs)]
            work(0, jobs, moves, seconds)
            for other in others:
                other.result()
        except BaseException:
            generation.halted = True
            raise
