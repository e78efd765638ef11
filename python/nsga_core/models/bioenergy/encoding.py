"""What both searches share: the instance as the compiled core sees it, and decoded plans."""

import numpy as np

from nsga_core._core.models.bioenergy import evaluation
from nsga_core._core.models.bioenergy.data import Compiled
from nsga_core._typing import Floats
from nsga_core.models.base.task import ModelTask
from nsga_core.models.bioenergy.data import BioenergyData, or_zero
from nsga_core.models.bioenergy.plan import AtCentre, BioenergyPlan, Delivery, Link, Plant, Stop
from nsga_core.search.task import Objectives

_NEIGHBOURS = 20
#: The search gathers at most so many tonnes for each that is left of them when it is needed.
_MOST_GATHERED = 1e4
#: A fleet is tight if some period needs this share of all the vehicles' capacity.
_TIGHT_FLEET = 0.75


class BioenergyTask(ModelTask):
    _score_names = ("cost", "emissions")
    instance: BioenergyData

    def __init__(self, instance: BioenergyData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.compiled = compile_instance(instance, self._is_paper)

    def _scores(self, genomes: Floats) -> Floats:
        return evaluation.evaluate(self.compiled, genomes, self._is_paper)

    def _decode(self, genome: Floats) -> BioenergyPlan:
        data = self.instance
        sizes, stops, links, amounts, gathered, growth = evaluation.decode(
            self.compiled, genome, self._is_paper
        )
        order = sorted(range(len(links)), key=links.__getitem__)
        plan = BioenergyPlan(
            plants=[
                Plant(site=site, size=data.sizes[size])
                for site, size in zip(data.sites, sizes, strict=True)
                if size >= 0
            ],
            links=[
                Link(product=data.products[product], site=data.sites[site], market=data.markets[to])
                for product, site, to in sorted(links)
            ],
            gathering=at_centres(data, gathered),
            storage_growth=at_centres(data, growth),
        )
        previous, place = None, 0
        for period, vehicle, site, centre, tonnes in stops:
            previous, place = (period, vehicle), place + 1 if previous == (period, vehicle) else 1
            plan.stops.append(
                Stop(
                    period=data.periods[period],
                    vehicle=data.vehicles[vehicle],
                    site=data.sites[site],
                    stop=place,
                    centre=data.centres[centre],
                    tonnes=tonnes,
                )
            )
        plan.deliveries = deliveries(data, plan.links, amounts[order])
        return plan


def at_centres(data: BioenergyData, tonnes: Floats) -> list[AtCentre]:
    """Records for the non-zero values of an array by centre and period."""
    return [
        AtCentre(period=data.periods[t], centre=data.centres[c], tonnes=float(tonnes[c, t]))
        for t, c in np.argwhere(tonnes.T > 0)
    ]


def deliveries(data: BioenergyData, links: list[Link], amounts: Floats) -> list[Delivery]:
    """Records for the non-zero values of an array by link and period."""
    return [
        Delivery(period=data.periods[t], **vars(links[link]), amount=float(amounts[link, t]))
        for t, link in np.argwhere(amounts.T > 0)
    ]


def has_tight_fleet(data: BioenergyData) -> bool:
    return bool(data._need.max() > _TIGHT_FLEET * data.vehicle_capacity.sum())


def _most_useful(data: BioenergyData) -> Floats:
    """By centre, the most that is worth gathering in a period or keeping in stock."""
    left = np.ones(len(data.centres))
    for _ in data.periods[1:]:  # no power function, whose last digit depends on the processor
        left = np.maximum(left * (1 - data.stock_loss), 1 / _MOST_GATHERED)
    return np.asarray(sum(data._need.tolist()) / left + data._hoard)


def compile_instance(data: BioenergyData, is_paper: bool) -> Compiled:
    periods, centres, sites = len(data.periods), len(data.centres), len(data.sites)
    vehicles, products, markets = len(data.vehicles), len(data.products), len(data.markets)
    # A vertex of the linear program has no more flows than rows, so plans are sparse.
    stops = max(4096, periods * (3 * centres + vehicles + 2 * sites))
    links = max(256, products * (sites + markets) * (periods if is_paper else 2))
    unchanged = (
        *("opening_stock", "min_storage", "max_storage", "stock_emissions", "available", "price"),
        *("holding_cost", "storage_cost", "building_emissions", "plant_capacity", "conversion"),
        *("vehicle_capacity", "emission_rate", "haul_rate", "haul_emissions", "demand"),
        *("max_delivery", "stock_loss", "tour_emissions", "existing"),
    )
    roads = data._between_centres, data._to_site
    no_road = 2 * (centres + 1) * max(or_zero(each).max() for each in roads) + 1
    arrays = {name: getattr(data, name) for name in unchanged} | {
        "need": data._need,
        "plant_cost": data.investment + data.operating_cost.sum(axis=1),
        "link_cost": data._link_cost,
        "production_cost": or_zero(data.production_cost),
        "can_make": data._can_make,
        "most_useful": _most_useful(data),
        "between": np.minimum(data._between_centres, no_road),
        "to_site": np.minimum(data._to_site, no_road),
        "can_haul": data._can_haul,
        "can_link": data._can_link,
    }
    near = [np.argsort(row, kind="stable")[:_NEIGHBOURS].copy() for row in data._between_centres]
    return Compiled(
        arrays,
        np.array(near, np.int32),
        tour_rate=data.tour_rate,
        no_road=no_road,
        order_matters=data._order_matters,
        has_tight_fleet=has_tight_fleet(data),
        scale=data._scale,
        stop_slots=min(stops, periods * centres * min(sites, vehicles)),
        link_slots=min(links, products * sites * markets),
    )
