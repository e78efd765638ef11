"""The MILP: plants, stock and deliveries here, and the tours from `milp_tours`."""

from typing import Any

import numpy as np

from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Program
from nsga_core.kernels._arrays import Floats
from nsga_core.models.bioenergy.accounts import Accounts
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.encoding import at_centres, deliveries
from nsga_core.models.bioenergy.milp_tours import tour_form
from nsga_core.models.bioenergy.plan import BioenergyPlan, Link, Plant, Stop


class BioenergyFormulation(Formulation):
    def __init__(self, data: BioenergyData) -> None:
        self._data, self.program = data, Program()
        self._cost = self.program.objective("cost")
        self._emissions = self.program.objective("emissions")
        # By size and period. No plant needs more capacity than all demand.
        self._capacity = np.minimum(data.plant_capacity[:, None], data.demand.sum(axis=0))
        self._add_plants()
        self._add_stores()
        self._add_deliveries()
        self._add_hauls()
        # Detours and idle links are left out of the program; a plan that has some pays here.
        self._avoidable = self.program.variables("avoidable cost")
        self._cost.add(self._avoidable)

    def _add_plants(self) -> None:
        data, program = self._data, self.program
        self._built = program.binaries("built", data.investment.shape)
        self._open = program.binaries("open", (len(data.sites),))
        one_size = program.rows("one size", self._open.shape, equal=0)
        program.add(one_size[:, None], self._built)
        program.add(one_size, self._open, -1)
        self._cost.add(self._built, data.investment + data.operating_cost.sum(axis=1))
        self._emissions.add(self._built, data.building_emissions)
        # Implied, but a knapsack from which the solver derives strong cuts.
        peak = data.demand.sum(axis=0).argmax()
        cover = program.rows("peak demand", low=data.demand[:, peak].sum())
        program.add(cover, self._built, self._capacity[:, peak])

    def _add_stores(self) -> None:
        data, program, shape = self._data, self.program, self._data.available.shape
        least, most = data.min_storage[:, None], data.max_storage[:, None]
        self._gathered = program.variables("gathered", shape, high=data.available)
        self._stock = program.variables("stock", shape, high=most)
        self._storage = program.variables("storage", shape, low=least, high=most)
        opening = data.opening_stock[:, None] * (np.arange(shape[1]) == 0)
        self._balance = program.rows("stock balance", shape, equal=opening)
        program.add(self._balance, self._stock)
        program.add(self._balance[:, 1:], self._stock[:, :-1], -1)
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
        self._links = np.argwhere(room.any(axis=2)[:, None] & data._can_link)
        product, site, market = self._links.T
        most = np.minimum(room[product, market], self._capacity.max(axis=0))
        self._linked = program.binaries("linked", product.shape)
        self._delivered = program.variables("delivered", most.shape, high=most)
        self._order("needs a link", self._delivered, self._linked[:, None], most)
        self._order("link needs a plant", self._linked, self._open[site])
        self._cost.add(self._linked, (data._to_market * data.link_rate.sum(axis=2))[site, market])
        taken = program.rows("max delivery", room.shape, high=room)
        program.add(taken[product, market], self._delivered)
        demand = program.rows("demand", data.demand.shape, equal=data.demand)
        program.add(demand[product], self._delivered)

        self._made = program.variables("made", (len(data.products), sites, sizes, periods))
        sold = program.rows("made is delivered", (len(data.products), sites, periods), equal=0)
        program.add(sold[:, :, None], self._made)
        program.add(sold[product, site], self._delivered, -1)
        capacity = program.rows("plant capacity", (sites, sizes, periods), high=0)
        program.add(capacity, self._made)
        program.add(capacity, self._built[:, :, None], -self._capacity)
        self._order(
            "needs the size", self._made, self._built[:, :, None], data.demand[:, None, None]
        )
        self._cost.add(self._made, data.production_cost[:, None])
        self._intake = program.rows("conversion", (sites, periods), equal=0)
        program.add(self._intake[:, None], self._made, -1 / data.conversion[:, None, None, None])

    def _add_hauls(self) -> None:
        """Variables go by pair of a centre and a site, then by vehicle and period."""
        data, program = self._data, self.program
        self._tours = tours = tour_form(data, program, self._open)
        centre, site = tours.centre, tours.site
        on_hand, stock = np.empty(data.available.shape), data.opening_stock
        for period, available in enumerate(data.available.T):
            on_hand[:, period] = stock + available
            stock = np.minimum(on_hand[:, period], data.max_storage)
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
        # Implied, but it keeps a fraction of a plant from taking a centre's whole harvest.
        harvest = program.rows("harvest needs a plant", on_hand[centre].shape, high=0)
        for period in range(len(data.periods)) if len(data.periods) <= 4 else ():
            program.add(harvest[:, period, None, None], self._hauled[:, :, : period + 1])
        supply = data.opening_stock[:, None] + data.available.cumsum(axis=1)
        program.add(harvest, self._open[site, None], -supply[centre])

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
        data, at, accounts = self._data, self._data._positions, Accounts(self._data, plan)
        x = np.zeros(self.program.size)
        for site, size in accounts.size_of.items():
            x[self._built[site, size]] = x[self._open[site]] = 1
        for store in accounts.stores:
            place = store.centre, store.period
            x[self._gathered[place]], x[self._stock[place]] = store.gathered, store.stock
            x[self._storage[place]] = store.capacity
        number = {tuple(link): n for n, link in enumerate(self._links.tolist())}
        for link in accounts.links & number.keys():
            x[self._linked[number[link]]] = link[1] in accounts.size_of
        for each in plan.deliveries:
            link = at["products"][each.product], at["sites"][each.site], at["markets"][each.market]
            if link in number and link[1] in accounts.size_of:
                period, size = at["periods"][each.period], accounts.size_of[link[1]]
                x[self._delivered[number[link], period]] += each.amount
                x[self._made[link[0], link[1], size, period]] += each.amount
        for tour in accounts.tours:
            pairs = []
            for stop in tour.stops:
                if (pair := self._tours.pair_of[at["centres"][stop.centre], tour.site]) >= 0:
                    pairs.append(int(pair))
                    x[self._hauled[pair, tour.vehicle, tour.period]] = stop.tonnes
            if pairs:
                self._tours.write(x, tour.period, tour.vehicle, pairs)
        x[self._avoidable] = max(sum(accounts.costs.values()) - self.program._value("cost", x), 0)
        if x[self._avoidable] < 1e-12 * data._scale:
            x[self._avoidable] = 0
        return x
