"""What the default searches share: NSGA-II whose children are annealed, ever more gently."""

import math
from collections.abc import Mapping
from time import monotonic

import numpy as np

from nsga_core._typing import Indices
from nsga_core.models.base.report import Report
from nsga_core.models.base.task import ModelTask
from nsga_core.models.waste_routing.check import check_positions, check_structure
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import RoutingPlan
from nsga_core.search import selection
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.budget import Pace
from nsga_core.search.operators import Crossover
from nsga_core.search.population import Context, Standing
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

# A child's annealing. Under a time limit it is cut short to allow the least generations.
MOVES_PER_CUSTOMER = 25
LEAST_MOVES = 500
LEAST_GENERATIONS = 25
# The full temperature needs this many moves for each customer over the run.
AMPLE_MOVES = 1500
#: In typical arcs, at the end of a child's annealing.
FINAL_TEMPERATURE = 0.02
# A generation's children that seek cost alone hold about this many customers together.
OFFSPRING_CUSTOMERS = 800


def space_of(layout: Mapping[str, slice], **ranges: tuple[float, float]) -> Space:
    """A part without a range has genes from 0 to 1."""
    sizes = [part.stop - part.start for part in layout.values()]
    low, high = np.repeat([ranges.get(name, (0, 1)) for name in layout], sizes, axis=0).T
    return Space(Real(low, high))


def generation_seconds(pace: Pace) -> float:
    return min(pace.seconds / LEAST_GENERATIONS, pace.deadline - monotonic())


class AnnealedSearch(ModelTask):
    instance: RoutingData
    #: In typical arcs, of the first and the last generation.
    _temperatures: tuple[float, float]
    #: The nominal speed at which seconds count.
    _moves_per_second: float

    def __init__(self, instance: RoutingData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        n = len(instance.customers)
        self.archive_size = min(200, max(20, 200_000 // n))
        self._bounded = [
            self._score_names.index(name) for name in objectives.names if name != "cost"
        ]
        self._offspring = min(max(round(OFFSPRING_CUSTOMERS / n), 1), 16)
        self._moves = max(MOVES_PER_CUSTOMER * n, LEAST_MOVES)

    def _nsga2(self, crossover: Crossover | None) -> Algorithm:
        return NSGA2(
            pop_size=min(self.archive_size, 60) if self._bounded else self._offspring,
            offspring=self._offspring * (2 if self._bounded else 1),
            crossover=crossover,
            crossover_rate=0.3 if crossover and self._offspring > 1 else 0,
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

    def _temperature_range(self, pace: Pace) -> tuple[float, float]:
        """A high temperature only pays if there is time to cool."""
        by_clock = pace.seconds * self._moves_per_second / len(self.instance.customers)
        by_count = MOVES_PER_CUSTOMER / (pace.end - pace.start or 1e-9)
        ampleness = min(math.sqrt(min(by_clock, by_count) / AMPLE_MOVES), 1)
        first, last = (max(each * ampleness, FINAL_TEMPERATURE) for each in self._temperatures)
        return first, last

    def _check_start(self, plan: RoutingPlan, report: Report) -> None:
        if check_positions(self.instance, plan, report):
            check_structure(self.instance, plan, report)
