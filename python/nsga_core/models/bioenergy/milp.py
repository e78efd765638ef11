"""The MILP: plants, stock and deliveries here, and the tours from `milp_tours`."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Positions, Program
from nsga_core.models.bioenergy.accounts import Accounts
from nsga_core.models.bioenergy.data import BioenergyData, or_zero
from nsga_core.models.bioenergy.encoding import at_centres, deliveries
from nsga_core.models.bioenergy.milp_tours import tour_form
from nsga_core.models.bioenergy.plan import BioenergyPlan, Link, Plant, Stop

_MOST_MIXES = 200_000


def formulate(data: BioenergyData, objectives: Sequence[str]) -> Formulation:
    """One program serves any choice of objectives."""
    return _BioenergyFormulation(data)


class _BioenergyFormulation(Formulation):
    def __init__(self, data: BioenergyData) -> None:
        self._data, self.program = data, Program()
        self._cost = self.program.objective("cost")
        self._emissions = self.program.objective("emissions")
        # By size and period. No plant needs more capacity than all demand.
        self._capacity = np.minimum(data.plant_capacity[:, None], data.demand.sum(axis=0))
        self._add_plants()
        self._add_covers()
        self._add_stores()
        self._add_deliveries()
        self._add_hauls()
        # Detours and idle links are left out of the program; a plan that has some pays here.
        self._avoidable = self.program.variables("avoidable", (2,))
        self._cost.add(self._avoidable[0])
        self._emissions.add(self._avoidable[1])

    def _add_plants(self) -> None:
        data, program = self._data, self.program
        self._built = program.binaries("built", data.investment.shape, high=data._can_build)
        self._open = program.variables(
            "open", (len(data.sites),), low=data.existing, high=1, whole=True
        )
        one_size = program.rows("one size", self._open.shape, equal=0)
        program.add(one_size[:, None], self._built)
        program.add(one_size, self._open, -1)
        self._cost.add(self._built, or_zero(data.investment) + data.operating_cost.sum(axis=1))
        self._emissions.add(self._built, data.building_emissions)
        # By site, size and period: the plant is built and has a tour, so can produce.
        self._running = program.variables("running", (*self._built.shape, len(data.periods)))
        self._order("running is built", self._running, self._built[:, :, None])

    def _add_covers(self) -> None:
        """The running plants are a mix of integer counts of each size that can meet the demand.

        That is implied, but closes most of the gap that fractions of plants would leave.
        """
        data, program = self._data, self.program
        self._covers: list[tuple[Positions, Positions]] = []
        most = min(len(data.sites), len(data.vehicles))
        if (most + 1) ** len(data.sizes) * len(data.periods) > _MOST_MIXES:
            return
        mixes = np.array(list(itertools.product(range(most + 1), repeat=len(data.sizes))))
        mixes = mixes[mixes.sum(axis=1) <= most]
        for period, capacity in enumerate(self._capacity.T):
            demand = data.demand[:, period].sum()
            spare = (mixes @ capacity - demand + 1e-7 * max(demand, 1))[:, None]
            least = mixes[((spare >= 0) & ((mixes == 0) | (spare < capacity))).all(axis=1)]
            shares = program.variables(f"mix {period}", (len(least),))
            program.add(program.rows(f"one mix {period}", equal=1), shares)
            enough = program.rows(f"plants of the mix {period}", capacity.shape, low=0)
            program.add(enough, self._running[:, :, period])
            program.add(enough, shares[:, None], -least)
            self._covers.append((shares, least))

    def _add_stores(self) -> None:
        data, program, shape = self._data, self.program, self._data.available.shape
        least, most = data.min_storage[:, None], data.max_storage[:, None]
        self._gathered = program.variables("gathered", shape, high=data.available)
        self._stock = program.variables("stock", shape, high=most)
        self._storage = program.variables("storage", shape, low=least, high=most)
        opening = data.opening_stock[:, None] * (np.arange(shape[1]) == 0)
        self._balance = program.rows("stock balance", shape, equal=opening)
        program.add(self._balance, self._stock)
        program.add(self._balance[:, 1:], self._stock[:, :-1], data.stock_loss[:, None] - 1)
        program.add(self._balance, self._gathered, -1)
        self._order("stock fits", self._stock, self._storage)
        self._order("storage never falls", self._storage[:, :-1], self._storage[:, 1:])
        self._cost.add(self._gathered, data.price)
        self._cost.add(self._stock, data.holding_cost)
        self._cost.add(self._storage, data.storage_cost)
        self._emissions.add(self._stock, data.stock_emissions[:, None])

    def _order(self, name: str, lesser: Any, greater: Any, factor: Any = 1.0) -> None:
        rows = self.program.rows(name, lesser.shape, high=0)
        self.program.add(rows, lesser)
        self.program.add(rows, greater, -factor)

    def _add_deliveries(self) -> None:
        data, program = self._data, self.program
        sites, sizes, periods = len(data.sites), len(data.sizes), len(data.periods)
        room = np.minimum(data.max_delivery, data.demand[:, None])
        self._links = np.argwhere((room.max(axis=2) > 0)[:, None] & data._can_link)
        product, site, market = self._links.T
        most = np.minimum(room[product, market], self._capacity.max(axis=0))
        self._linked = program.binaries("linked", product.shape)
        self._delivered = program.variables("delivered", most.shape, high=most)
        self._order("needs a link", self._delivered, self._linked[:, None], most)
        self._order("link needs a plant", self._linked, self._open[site])
        self._cost.add(self._linked, data._link_cost[site, market])
        taken = program.rows("max delivery", room.shape, high=room)
        program.add(taken[product, market], self._delivered)
        demand = program.rows("demand", data.demand.shape, equal=data.demand)
        program.add(demand[product], self._delivered)
        largest_first = np.sort(room, axis=1)[:, ::-1].cumsum(axis=1)
        too_few = largest_first < data.demand[:, None] * (1 - 1e-7)
        fewest = (too_few.sum(axis=1) + (data.demand > 0)).max(axis=1)
        program.add(program.rows("enough links", fewest.shape, low=fewest)[product], self._linked)

        self._made = program.variables(
            "made",
            (len(data.products), sites, sizes, periods),
            high=np.where(data._can_make, np.inf, 0)[:, None],
        )
        sold = program.rows("made is delivered", (len(data.products), sites, periods), equal=0)
        program.add(sold[:, :, None], self._made)
        program.add(sold[product, site], self._delivered, -1)
        capacity = program.rows("plant capacity", (sites, sizes, periods), high=0)
        program.add(capacity, self._made)
        program.add(capacity, self._running, -self._capacity)
        self._order(
            "needs the size", self._made, self._built[:, :, None], data.demand[:, None, None]
        )
        self._cost.add(self._made, or_zero(data.production_cost)[:, None])
        self._intake = program.rows("conversion", (sites, periods), equal=0)
        program.add(self._intake[:, None], self._made, -1 / data.conversion[:, None, None, None])

    def _add_hauls(self) -> None:
        """Variables go by pair of a centre and a site, then by vehicle and period."""
        data, program = self._data, self.program
        self._tours = tours = tour_form(data, program, self._open)
        centre, site = tours.centre, tours.site
        on_hand = data._on_hand
        intake = np.minimum(data._need, self._capacity.max(axis=0) / data.conversion.min())
        load = np.minimum(data.vehicle_capacity[:, None], intake)
        most = np.minimum(on_hand[centre, None], load) * data._can_haul[centre, site, None, None]
        self._hauled = program.variables("hauled", most.shape, high=most)
        self._order("needs a visit", self._hauled, tours.visits, most)
        carried = program.rows("vehicle capacity", tours.drives.shape, high=0)
        program.add(carried[site], self._hauled)
        program.add(carried, tours.drives, -load)
        program.add(self._balance[centre, None], self._hauled)
        program.add(self._intake[site, None], self._hauled)
        supplied = program.rows("running needs a tour", self._intake.shape, high=0)
        program.add(supplied[:, None], self._running)
        program.add(supplied[:, None], tours.drives, -1)
        # Implied, but they keep a fraction of a plant or a visit from taking all there is.
        harvest = program.rows("harvest needs a plant", centre.shape, high=0)
        program.add(harvest[:, None, None], self._hauled)
        supply = data.opening_stock + data.available.sum(axis=1)
        program.add(harvest, self._open[site], -supply[centre])
        fresh = program.rows("beyond stock needs a visit", on_hand[centre, 1:].shape, high=0)
        program.add(fresh[:, None], self._hauled[:, :, 1:])
        program.add(fresh[:, None], tours.visits[:, :, 1:], -data.available[centre, None, 1:])
        program.add(fresh, self._stock[centre, :-1], data.stock_loss[centre, None] - 1)

        distance = data._to_site[centre, site]
        factor = distance[:, None] * data.emission_rate
        if data.haul_emissions is not None:
            factor = data.haul_emissions[:, centre, site].T
        self._cost.add(self._hauled, distance[:, None, None] * data.haul_rate)
        self._emissions.add(self._hauled, factor[:, :, None])

    def plan(self, x: Floats) -> BioenergyPlan:
        data, noise = self._data, 1e-11 * self._data._scale

        def cleaned(amounts: Any, floor: Any = noise) -> Any:
            return np.where(amounts > floor, amounts, 0.0)

        chosen = x[self._linked] > 0.5
        links = [
            Link(product=data.products[product], site=data.sites[site], market=data.markets[market])
            for product, site, market in self._links[chosen]
        ]
        floor = noise * data.conversion[self._links[chosen, 0], None]
        storage = np.maximum.accumulate(np.column_stack((data.min_storage, x[self._storage])), 1)
        hauled = cleaned(x[self._hauled])
        return BioenergyPlan(
            plants=[
                Plant(site=data.sites[site], size=data.sizes[size])
                for site, size in np.argwhere(x[self._built] > 0.5)
            ],
            links=links,
            gathering=at_centres(data, cleaned(x[self._gathered])),
            storage_growth=at_centres(data, cleaned(np.diff(storage))),
            stops=[
                Stop(
                    period=data.periods[period],
                    vehicle=data.vehicles[vehicle],
                    site=data.sites[self._tours.site[pair]],
                    stop=place,
                    centre=data.centres[self._tours.centre[pair]],
                    tonnes=float(hauled[pair, vehicle, period]),
                )
                for period, vehicle, pairs in self._tours.read(x)
                for place, pair in enumerate(pairs, 1)
            ],
            deliveries=deliveries(data, links, cleaned(x[self._delivered[chosen]], floor)),
        )

    def values(self, plan: BioenergyPlan) -> Floats:
        data = self._data
        at, accounts = data._positions, Accounts(data, plan)
        x = np.zeros(self.program.size)
        for site, size in accounts.size_of.items():
            x[self._built[site, size]] = x[self._open[site]] = 1
        for store in accounts.stores:
            place = store.centre, store.period
            x[self._gathered[place]], x[self._stock[place]] = store.gathered, store.stock
            x[self._storage[place]] = store.capacity
        number = {tuple(link): n for n, link in enumerate(self._links.tolist())}
        for link in sorted(accounts.links):
            if link in number and link[1] in accounts.size_of:
                x[self._linked[number[link]]] = 1
            else:
                x[self._avoidable[0]] += data._link_cost[link[1:]]
        for each in plan.deliveries:
            link = at["products"][each.product], at["sites"][each.site], at["markets"][each.market]
            if link in number and link[1] in accounts.size_of:
                period, size = at["periods"][each.period], accounts.size_of[link[1]]
                x[self._delivered[number[link], period]] += each.amount
                x[self._made[link[0], link[1], size, period]] += each.amount
        for tour in accounts.tours:
            pairs, detour = [], tour.distance
            for stop in tour.stops:
                if (pair := self._tours.pair_of[at["centres"][stop.centre], tour.site]) >= 0:
                    pairs.append(int(pair))
                    x[self._hauled[pair, tour.vehicle, tour.period]] = stop.tonnes
            if pairs:
                detour -= self._tours.write(x, tour.period, tour.vehicle, pairs)
                x[self._running[tour.site, accounts.size_of[tour.site], tour.period]] = 1
            if detour > 1e-12 * tour.distance:
                rates = np.array((data.tour_rate, data.tour_emissions[tour.vehicle]))
                x[self._avoidable] += detour * rates
        for period, (shares, mixes) in enumerate(self._covers):
            missing = np.maximum(mixes - x[self._running[:, :, period]].sum(axis=0), 0).sum(axis=1)
            x[shares[missing.argsort()[:1]]] = 1
        return x
