"""A plan as flat arrays, and the way between those and the plan's names.

Places are numbered kind by kind, and arcs link by link and row by row. A front may have a thousand
plans to write, so no loop over flows runs in the interpreter.
"""

from collections.abc import Mapping
from itertools import accumulate
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nsga_core._typing import Flags, Floats
from nsga_core.models.base.schema import Names
from nsga_core.models.closed_loop.network import KINDS, LINKS
from nsga_core.models.closed_loop.plan import Flow, LoopPlan, Opening


class Decisions(NamedTuple):
    #: By period and facility. The others have an item for each flow.
    opened: Flags
    periods: NDArray[np.int64]
    arcs: NDArray[np.int64]
    amounts: Floats


def _spans(sizes: dict[str, int]) -> dict[str, slice]:
    stops = zip(sizes.items(), accumulate(sizes.values()), strict=True)
    return {name: slice(stop - size, stop) for (name, size), stop in stops}


def _looked_up(table: Mapping[Any, int], records: list[Any], *fields: str) -> NDArray[np.int64]:
    keys = map(attrgetter(*fields), records)
    return np.fromiter(map(table.__getitem__, keys), np.int64, len(records))


class Numbering:
    def __init__(
        self,
        periods: Names,
        places: Mapping[str, Names],
        most_suppliers: int,
        existing_suppliers: Flags,
    ) -> None:
        self.counts = counts = {kind: len(places[kind]) for kind in KINDS}
        self.places = _spans(counts)
        self.links = _spans({link: counts[a] * counts[b] for link, (a, b) in LINKS.items()})
        self.facilities = self.places["customer"].start
        self.arcs = max(span.stop for span in self.links.values())
        #: Each place's kind and name.
        self.labels = np.array([(kind, name) for kind in KINDS for name in places[kind]], object)
        self._most_suppliers, self._existing_suppliers = most_suppliers, existing_suppliers
        self._periods, self._links = np.array(periods, object), np.array(list(LINKS), object)
        self._first_arcs = np.array([span.start for span in self.links.values()])
        self._widths = np.array([counts[link.destination] for link in LINKS.values()])
        self._first_places = np.array(
            [[self.places[k].start for k in ks] for ks in LINKS.values()]
        ).T

        self._period_of = {name: period for period, name in enumerate(periods)}
        self._place_of = {tuple(label): place for place, label in enumerate(self.labels.tolist())}
        self._row_start_of, self._column_of = {}, {}
        for link, (origin, destination) in LINKS.items():
            for row, name in enumerate(places[origin]):
                self._row_start_of[link, name] = self.links[link].start + row * counts[destination]
            for column, name in enumerate(places[destination]):
                self._column_of[link, name] = column

    def endpoints(self, arcs: NDArray[np.int64]) -> tuple[NDArray[np.int64], ...]:
        """The numbers of each arc's link, origin and destination."""
        links = self._first_arcs.searchsorted(arcs, "right") - 1
        rows, columns = np.divmod(arcs - self._first_arcs[links], self._widths[links])
        return links, self._first_places[0, links] + rows, self._first_places[1, links] + columns

    def plan(self, decisions: Decisions) -> LoopPlan:
        order = np.lexsort((decisions.arcs, decisions.periods))
        periods, amounts = decisions.periods[order], decisions.amounts[order]
        links, origins, destinations = self.endpoints(decisions.arcs[order])
        kinds, names = self.labels.T
        flows = self._periods[periods], self._links[links], names[origins], names[destinations]

        # An idle supplier changes nothing, unless it must be open or breaks the limit.
        opened = decisions.opened.copy()
        suppliers = opened[:, self.places["supplier"]]
        needed = np.tile(self._existing_suppliers, (len(suppliers), 1))
        needed[periods[links == 0], origins[links == 0]] = True
        suppliers &= needed | (suppliers.sum(axis=1, keepdims=True) > self._most_suppliers)
        when, which = np.nonzero(opened)
        return LoopPlan(
            openings=list(map(Opening, self._periods[when], kinds[which], names[which])),
            flows=list(map(Flow, *flows, amounts.tolist())),
        )

    def decisions(self, plan: LoopPlan) -> Decisions:
        """Of a plan whose names have been checked."""
        opened = np.zeros((len(self._periods), self.facilities), bool)
        when = _looked_up(self._period_of, plan.openings, "period")
        opened[when, _looked_up(self._place_of, plan.openings, "kind", "facility")] = True
        arcs = _looked_up(self._row_start_of, plan.flows, "link", "origin")
        arcs += _looked_up(self._column_of, plan.flows, "link", "destination")
        amounts = np.fromiter(map(attrgetter("amount"), plan.flows), np.float64, len(arcs))
        return Decisions(opened, _looked_up(self._period_of, plan.flows, "period"), arcs, amounts)

    def flows(self, decisions: Decisions) -> Floats:
        """By period and arc."""
        flows = np.zeros((len(self._periods), self.arcs))
        np.add.at(flows, (decisions.periods, decisions.arcs), decisions.amounts)
        return flows

    def throughputs(self, decisions: Decisions) -> Floats:
        """By period and facility: what a supplier sends, and what any other receives."""
        _, origins, destinations = self.endpoints(decisions.arcs)
        suppliers = self.counts["supplier"]
        totals = np.zeros((len(self._periods), len(self.labels)))
        np.add.at(totals, (decisions.periods, destinations), decisions.amounts)
        totals[:, :suppliers] = 0
        sent = origins < suppliers
        np.add.at(totals, (decisions.periods[sent], origins[sent]), decisions.amounts[sent])
        return totals[:, : self.facilities]
