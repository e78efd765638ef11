"""The default search: NSGA-II whose children are rebuilt and improved around a linear program."""

import sys
from time import monotonic

import numpy as np

from nsga_core._core.models.bioenergy import improvement
from nsga_core._core.models.bioenergy.genome import layout
from nsga_core._errors import InputError
from nsga_core._typing import Floats, Indices
from nsga_core.models.base.report import Report
from nsga_core.models.bioenergy.accounts import Accounts
from nsga_core.models.bioenergy.check import check_structure
from nsga_core.models.bioenergy.data import BioenergyData, or_zero
from nsga_core.models.bioenergy.encoding import BioenergyTask, has_tight_fleet
from nsga_core.models.bioenergy.plan import BioenergyPlan
from nsga_core.search import selection
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.population import Context, Standing
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

# The archive holds at most this many genes, unless that is too few plans.
ARCHIVE_GENES = 2_000_000
# The larger the plans, the fewer share the effort: a population's centres times its periods.
POPULATION_STORES = 16_000
# With a tight fleet, two children in so many improve the extreme points, and not two in all.
TIGHT_CYCLE = 12
_EXTREMES, _TRIALS = "bioenergy ends", "bioenergy trials"
_TRIAL_SLOTS = 16_384


class DefaultSearch(BioenergyTask):
    def __init__(self, instance: BioenergyData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self._parts = layout(self.compiled)
        self.space = Space(Real(-1, 1e60, size=self._parts["notes"].stop))
        self.archive_size = self._genomes_within(ARCHIVE_GENES, 500)
        self._pop_size = min(max(POPULATION_STORES // instance.available.size, 8), 150)
        if len(objectives) == 1:
            self._pop_size = max(self._pop_size // 8, 4)
        self._offspring = min(max(self._pop_size // 2, 6), 40)
        self._units = _units(instance)
        self._cycle = TIGHT_CYCLE if has_tight_fleet(instance) else sys.maxsize

    def algorithm(self) -> Algorithm:
        return NSGA2(
            pop_size=self._pop_size,
            offspring=self._offspring,
            crossover_rate=0,
            mutation_rate=0,
            eliminate_duplicates=False,
        )

    def selection(self) -> selection.Selection:
        def select(standing: Standing, count: int, context: Context) -> Indices:
            out = selection.tournament(standing, count, context)
            if standing.fitness.shape[1] == 2 and count > 2:
                # A cycle's first two children improve the extreme points, so they start there.
                for child, name in enumerate(self._score_names):
                    values = standing.fitness[:, self.objectives.names.index(name)]
                    out[child :: self._cycle] = np.lexsort((values, standing.rank > 0))[0]
            return out

        return select

    def first_size(self, pop_size: int, given: int) -> int:
        return min(pop_size, self._offspring) + given

    def start(self, count: int, context: Context) -> Floats:
        """Plans with nothing in them, which `improve` builds."""
        return np.full((count, self.space.size), -1.0)

    def improve(self, genomes: Floats, context: Context) -> Floats:
        pace = context.pace()
        extremes = context.memory.get(_EXTREMES, np.full((2, 3), np.inf))
        improvement.improve(
            context.workspace,
            self.compiled,
            genomes,
            context.random.seed(),
            units=self._units,
            extremes=extremes,
            trials=context.memory.setdefault(_TRIALS, np.zeros(_TRIAL_SLOTS)),
            seeks_cost="cost" in self.objectives.names,
            seeks_emissions="emissions" in self.objectives.names,
            cycle=self._cycle,
            seconds=pace.deadline - monotonic(),
            threads=pace.jobs,
        )
        scores = np.concatenate((extremes, self._scores(genomes)))
        cost, emissions, violation = scores.T
        orders = np.lexsort((emissions, cost, violation)), np.lexsort((cost, emissions, violation))
        context.memory[_EXTREMES] = scores[[order[0] for order in orders]]
        return genomes

    def _check_start(self, plan: BioenergyPlan, report: Report) -> None:
        check_structure(plan, report)

    def _encode(self, plan: BioenergyPlan) -> Floats:
        data, at = self.instance, self.instance._positions
        accounts, genome = Accounts(data, plan), np.full(self.space.size, -1.0)
        genes = {name: genome[part] for name, part in self._parts.items()}
        for site, size in accounts.size_of.items():
            genes["sizes"][site] = size
        genes["gathered"][:] = [store.gathered for store in accounts.stores]
        stops: list[float] = []
        for tour in accounts.tours:
            number = tour.period * len(data.vehicles) + tour.vehicle
            genes["tours"][number] = tour.site
            for stop in tour.stops:
                stops += number * len(data.centres) + at["centres"][stop.centre], stop.tonnes
        amounts: dict[int, list[float]] = {}
        for each in plan.deliveries:
            number = at["products"][each.product] * len(data.sites) + at["sites"][each.site]
            number = number * len(data.markets) + at["markets"][each.market]
            row = amounts.setdefault(number, [0.0] * len(data.periods))
            row[at["periods"][each.period]] += each.amount
        links = [gene for number, row in amounts.items() if any(row) for gene in (number, *row)]
        for name, values, most in (
            ("stops", stops, self.compiled.stop_slots),
            ("links", links, self.compiled.link_slots),
        ):
            if len(values) > len(genes[name]):
                raise InputError(f"the starting plan has more than the {most:,} {name} that fit")
            genes[name][: len(values)] = values
        return genome


def _units(data: BioenergyData) -> tuple[float, float, float, float]:
    """A tonne's typical cost and emissions, and the most that they can be, whatever their sign."""
    distance, tonnes = data._to_site[data._can_haul], data._scale or 1.0
    costs = (
        np.abs(data.price),
        distance * data.haul_rate.max(),
        (data.holding_cost + data.storage_cost).sum(axis=1),
        np.abs(or_zero(data.production_cost)) * data.conversion[:, None, None],
        data.tour_rate * or_zero(data._to_site) / tonnes,
        data._link_cost / tonnes,
    )
    hauling = data.haul_emissions
    emissions = (
        distance * data.emission_rate.max() if hauling is None else np.abs(hauling),
        np.abs(data.stock_emissions) * len(data.periods),
        data.tour_emissions.max() * or_zero(data._to_site) / tonnes,
    )

    def typical(parts: tuple[Floats, ...], fixed: Floats) -> float:
        medians = (np.median(part[part > 0]) for part in parts if part.any())
        return float(sum(medians) or np.abs(or_zero(fixed)).max() / tonnes or 1)

    return (
        typical(costs, data.investment),
        typical(emissions, data.building_emissions),
        float(sum(part.max(initial=0) for part in costs)),
        float(sum(part.max(initial=0) for part in emissions)),
    )
