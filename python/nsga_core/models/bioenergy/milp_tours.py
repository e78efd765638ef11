"""The MILP's tours: as sets of centres where those are few, and otherwise as arcs.

A *pair* is a centre and a site whose tours may call there.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from nsga_core._typing import Flags, Floats
from nsga_core.exact.program import Positions, Program
from nsga_core.models.bioenergy.data import BioenergyData, or_zero

#: Sets are enumerated up to this many centres for a site, and this many variables in all.
MOST_CENTRES, MOST_SETS = 8, 60_000
_MOST_TESTED = 300


def tour_form(data: BioenergyData, program: Program, is_open: Positions) -> "Tours":
    visitable = np.isfinite(data._to_site) if _has_shortcuts(data) else data._can_haul
    counts = visitable.sum(axis=0)
    few = counts.max() <= MOST_CENTRES and (2**counts).sum() * data.haul_rate.size <= MOST_SETS
    return (SetTours if few else ArcTours)(data, program, is_open, visitable)


def _has_shortcuts(data: BioenergyData) -> bool:
    """Whether a call at a centre that ships nothing might shorten a tour, or bridge a gap."""
    if not data._order_matters or (data.centre_distance is None and data.site_distance is None):
        return False
    if len(data.centres) > _MOST_TESTED:
        return True
    between, to_site = data._between_centres, data._to_site
    # Without a road to the site a centre is on none of its tours, so it needs no shortcut.
    home = or_zero(to_site)
    return any(
        (onward + back < direct * (1 - 1e-12)).any()
        for via in range(len(between))
        for onward, back, direct in (
            (between[:, via, None], between[via], between),
            (between[:, via, None], to_site[via], home),
            (between[via, :, None], to_site[via], home),
        )
    )


class Tours(ABC):
    """`visits` go by pair, vehicle and period, and `drives` by site, vehicle and period."""

    def __init__(
        self, data: BioenergyData, program: Program, is_open: Positions, visitable: Flags
    ) -> None:
        self._data, self._program = data, program
        self.site, self.centre = np.nonzero(visitable.T)
        self.pair_of = np.full(visitable.shape, -1)
        self.pair_of[self.centre, self.site] = np.arange(len(self.site))
        fleet = data.haul_rate.shape
        self.visits = program.binaries("visits", (len(self.site), *fleet))
        self.drives = program.binaries("drives", (len(data.sites), *fleet))
        program.add(program.rows("one tour a vehicle", fleet, high=1), self.drives)
        once = program.rows("one visit, from an open plant", (len(self.site), fleet[1]), high=0)
        program.add(once[:, None], self.visits)
        program.add(once, is_open[self.site, None], -1)
        self._add_routing()

    def read(self, x: Floats) -> Iterator[tuple[int, int, list[int]]]:
        """The period, the vehicle and the pairs in driving order of each tour."""
        visited = x[self.visits] > 0.5
        for period, vehicle in np.argwhere(visited.any(axis=0).T).tolist():
            pairs = np.flatnonzero(visited[:, vehicle, period]).tolist()
            yield period, vehicle, self._in_order(x, period, pairs)

    def write(self, x: Floats, period: int, vehicle: int, pairs: list[int]) -> float:
        """Set the variables of a tour, and give the length that the program then counts."""
        x[self.visits[pairs, vehicle, period]] = 1
        x[self.drives[self.site[pairs[0]], vehicle, period]] = 1
        return self._write_routing(x, period, vehicle, pairs)

    @abstractmethod
    def _write_routing(self, x: Floats, period: int, vehicle: int, pairs: list[int]) -> float: ...

    @abstractmethod
    def _add_routing(self) -> None: ...

    @abstractmethod
    def _in_order(self, x: Floats, period: int, pairs: list[int]) -> list[int]: ...


class SetTours(Tours):
    """A variable for each set of a site's centres, at the cost of its shortest tour."""

    def _add_routing(self) -> None:
        program = self._program
        tours = [tour for site in np.unique(self.site) for tour in self._shortest_tours(site)]
        tours = [tour for tour in tours if tour[0] < np.inf]
        self._lengths = np.array([length for length, _ in tours])
        self._orders = [order for _, order in tours]
        self._number = {frozenset(order): n for n, order in enumerate(self._orders)}
        # Integer visits leave one set possible, so these need not be integer themselves.
        self._chosen = program.variables("set", (len(tours), *self.visits.shape[1:]), high=1)
        lengths, data = self._lengths[:, None, None], self._data
        program.objective("cost").add(self._chosen, lengths * data.tour_rate)
        program.objective("emissions").add(self._chosen, lengths * data.tour_emissions[:, None])
        members = [(n, pair) for n, order in enumerate(self._orders) for pair in order]
        sets, pairs = np.array(members, np.int64).reshape(-1, 2).T
        visited = program.rows("visits are the set's", self.visits.shape, equal=0)
        program.add(visited, self.visits, -1)
        program.add(visited[pairs], self._chosen[sets])
        driven = program.rows("one set a tour", self.drives.shape, equal=0)
        program.add(driven, self.drives, -1)
        program.add(driven[self.site[[order[0] for order in self._orders]]], self._chosen)

    def _shortest_tours(self, site: int) -> Iterator[tuple[float, list[int]]]:
        """Length and order for every set, by the recursion of Held and Karp."""
        pairs = np.flatnonzero(self.site == site).tolist()
        centres = self.centre[pairs]
        between = self._data._between_centres[np.ix_(centres, centres)].tolist()
        home = self._data._to_site[centres, site].tolist()
        paths: dict[tuple[int, int], tuple[float, list[int]]] = {}
        for mask in range(1, 1 << len(pairs)):
            members = [last for last in range(len(pairs)) if mask >> last & 1]
            for last in members:
                before = [(k, *paths[mask ^ 1 << last, k]) for k in members if k != last]
                paths[mask, last] = min(
                    ((far + between[k][last], [*way, pairs[last]]) for k, far, way in before),
                    default=(home[last], [pairs[last]]),
                )
            yield min((paths[mask, k][0] + home[k], paths[mask, k][1]) for k in members)

    def _in_order(self, x: Floats, period: int, pairs: list[int]) -> list[int]:
        return self._orders[self._number[frozenset(pairs)]]

    def _write_routing(self, x: Floats, period: int, vehicle: int, pairs: list[int]) -> float:
        number = self._number.get(frozenset(pairs))
        if number is None:  # no roads join them, and x stays infeasible
            return 0.0
        x[self._chosen[number, vehicle, period]] = 1
        return float(self._lengths[number])


class ArcTours(Tours):
    """Arcs by site and period. They need no vehicle, since a site visits a centre only once.

    An arc's ends have the same vehicle, and a site has as many tours as vehicles.
    """

    def _add_routing(self) -> None:
        data, program = self._data, self._program
        pairs, vehicles, periods = self.visits.shape
        counts = np.bincount(self.site, minlength=len(data.sites))
        # Declared first, so that a program over the limit is refused before its arcs are listed.
        self._arcs = program.binaries("arc", (int((counts * (counts - 1)).sum()), periods))
        self._first = program.binaries("first stop", (pairs, periods))
        self._last = program.binaries("last stop", (pairs, periods))
        starts = np.cumsum(counts) - counts
        ends = [
            np.argwhere(~np.eye(n, dtype=bool)) + at for n, at in zip(counts, starts, strict=True)
        ]
        tail, head = np.concatenate(ends).T
        self._keys = tail * pairs + head
        cost, home = program.objective("cost"), data._to_site[self.centre, self.site, None]
        length = data._between_centres[self.centre[tail], self.centre[head], None]
        missing = self._arcs[np.isinf(length[:, 0])]
        program.add(program.rows("no road", missing.shape, high=0), missing)
        length = or_zero(length)
        self._length, self._home = length[:, 0], home[:, 0]
        self._add_tour_emissions(tail)
        cost.add(self._arcs, data.tour_rate * length)
        for name, end, at_plant in (("arrive", head, self._first), ("leave", tail, self._last)):
            degree = program.rows(name, (pairs, periods), equal=0)
            program.add(degree[end], self._arcs)
            program.add(degree, at_plant)
            program.add(degree[:, None], self.visits, -1)
            cost.add(at_plant, data.tour_rate * home)

        tours = program.rows("as many tours as vehicles", (len(counts), periods), equal=0)
        program.add(tours[self.site], self._first)
        program.add(tours[:, None], self.drives, -1)
        driven = program.rows("a visit is on a tour", self.visits.shape, high=0)
        program.add(driven, self.visits)
        program.add(driven, self.drives[self.site], -1)
        busy = program.rows("a tour has a visit", self.drives.shape, high=0)
        program.add(busy, self.drives)
        program.add(busy[self.site], self.visits, -1)

        self._label = program.variables("vehicle number", (pairs, periods), high=vehicles - 1)
        labels = program.rows("vehicle number", (pairs, periods), equal=0)
        program.add(labels, self._label, -1)
        program.add(labels[:, None], self.visits, np.arange(vehicles)[:, None])
        back = self._arcs[np.searchsorted(self._keys, head * pairs + tail)]
        same = program.rows("same vehicle", self._arcs.shape, high=vehicles - 1)
        for columns, factor in ((self._label[tail], 1), (self._label[head], -1)):
            program.add(same, columns, factor)
        for columns in (self._arcs, back):
            program.add(same, columns, vehicles - 1)

        # Miller, Tucker and Zemlin's rows, lifted after Desrochers and Laporte.
        most = counts[self.site, None]
        self._place = program.variables("place", (pairs, periods), high=most - 1)
        later = program.rows("no subtour", self._arcs.shape, high=most[tail] - 1)
        program.add(later, self._place[tail])
        program.add(later, self._place[head], -1)
        program.add(later, self._arcs, most[tail])
        program.add(later, back, most[tail] - 2)

    def _add_tour_emissions(self, tail: Positions) -> None:
        """A stop's distance, onward and from the plant, goes to the vehicle that calls there."""
        program, factors = self._program, self._data.tour_emissions
        self._driven = None
        if not factors.any():
            return
        self._driven = program.variables("driven", self.visits.shape)
        program.objective("emissions").add(self._driven, factors[:, None])
        total = program.rows("driven by some vehicle", self._first.shape, equal=0)
        program.add(total[:, None], self._driven, -1)
        program.add(total[tail], self._arcs, self._length[:, None])
        for at_plant in (self._first, self._last):
            program.add(total, at_plant, self._home[:, None])
        onward = self._home.copy()
        np.maximum.at(onward, tail, self._length)
        visited = program.rows("driven by the visitor", self.visits.shape, high=0)
        program.add(visited, self._driven)
        program.add(visited, self.visits, -(self._home + onward)[:, None, None])

    def _in_order(self, x: Floats, period: int, pairs: list[int]) -> list[int]:
        return sorted(pairs, key=lambda pair: x[self._place[pair, period]])

    def _write_routing(self, x: Floats, period: int, vehicle: int, pairs: list[int]) -> float:
        order = np.array(pairs)
        arcs = np.searchsorted(self._keys, order[:-1] * len(self.site) + order[1:])
        x[self._arcs[arcs, period]] = 1
        x[self._first[pairs[0], period]] = x[self._last[pairs[-1], period]] = 1
        x[self._label[order, period]] = vehicle
        x[self._place[order, period]] = np.arange(len(pairs))
        driven = np.append(self._length[arcs], self._home[pairs[-1]])
        driven[0] += self._home[pairs[0]]
        if self._driven is not None:
            x[self._driven[order, vehicle, period]] = driven
        return float(driven.sum())
