"""An instance as flat arrays, and plans as positions in them, for the searches and the MILP.

Places are numbered kind by kind, and arcs link by link and row by row.
"""

from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from nsga_core.kernels._arrays import Flags, Floats
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.layout import (
    FACILITIES,
    KINDS,
    LINKS,
    OBJECTIVES,
    POLLUTING,
    PRINTED_OBJECTIVES,
    STAFFED,
    WORK,
)
from nsga_core.models.closed_loop.plan import Flow, LoopPlan, Opening

SCORES = (*OBJECTIVES, *PRINTED_OBJECTIVES)


def _spans(sizes: dict[str, int]) -> dict[str, slice]:
    ends = zip(sizes.items(), accumulate(sizes.values()), strict=True)
    return {name: slice(end - size, end) for (name, size), end in ends}


class Coefficients:
    """Every score is linear in openings (`fixed`), throughputs (`unit`) and flows (`transport`)."""

    def __init__(self, data: LoopData) -> None:
        self._data = data
        self.counts = {kind: len(data._names(kind)) for kind in KINDS}
        self.places = _spans(self.counts)
        self.links = _spans({k: self.counts[a] * self.counts[b] for k, (a, b) in LINKS.items()})
        self.facilities = self.places["customer"].start
        #: Cost and impact, by arc.
        self.transport: Floats = np.stack(
            [np.concatenate([data._of(link, key).ravel() for link in LINKS]) for key in SCORES[:2]]
        )
        self.arcs = self.transport.shape[1]
        #: By facility and score; `unit` has the periods first.
        self.fixed = np.zeros((self.facilities, len(SCORES)))
        self.unit = np.zeros((len(data.periods), *self.fixed.shape))
        for kind in STAFFED:
            self._add_kind(kind)
        self._labels = [(kind, name) for kind in FACILITIES for name in data._names(kind)]

    def _add_kind(self, kind: str) -> None:
        data, rows = self._data, self.places[kind]
        self.fixed[rows, SCORES.index("cost")] = data._of(kind, "fixed_cost")
        for name in ("jobs", *PRINTED_OBJECTIVES):
            self.fixed[rows, SCORES.index(name)] = data._of(kind, "fixed_jobs")
        unit = dict(zip(SCORES, self.unit[:, rows].T, strict=True))
        if kind in WORK:
            unit["cost"][:] = data._of(kind, "unit_cost")
        if kind in POLLUTING:
            unit["impact"][:] = data._of(kind, "unit_impact")[:, None]
        employs = data._employs(kind)
        jobs = data._of(kind, "variable_jobs")[np.nonzero(employs)[0]]
        low, likely, high = (x[employs] for x in data._triangle(f"{kind}_capacity"))
        unit["jobs"][employs] = jobs / likely
        unit["jobs_downside"][employs] = jobs / likely * (high - likely) / high
        unit["jobs_upside"][employs] = jobs / likely * (likely - low) / low
        if data._has_printed_spreads:
            unit["jobs_downside_printed"][employs] = jobs / (likely - low)
            unit["jobs_upside_printed"][employs] = jobs / (high - likely)

    def plan(
        self, opened: Flags, periods: NDArray[np.int64], arcs: NDArray[np.int64], amounts: Floats
    ) -> LoopPlan:
        """`opened` is by period and facility. The others list the flows."""
        data, flows = self._data, []
        ships = np.zeros((len(data.periods), self.counts["supplier"]), bool)
        order = np.lexsort((arcs, periods))
        periods, arcs, amounts = periods[order], arcs[order], amounts[order]
        for link, span in self.links.items():
            origins, destinations = map(data._names, LINKS[link])
            kept = (span.start <= arcs) & (arcs < span.stop)
            rows, columns = np.divmod(arcs[kept] - span.start, max(len(destinations), 1))
            if LINKS[link].origin == "supplier":
                ships[periods[kept], rows] = True
            listed = (x.tolist() for x in (periods[kept], rows, columns, amounts[kept]))
            flows += [
                Flow(data.periods[period], link, origins[row], destinations[column], amount)
                for period, row, column, amount in zip(*listed, strict=True)
            ]
        position = data._positions["periods"]
        flows.sort(key=lambda flow: position[flow.period])
        # An idle supplier changes nothing, unless it breaks the limit.
        opened = opened.copy()
        suppliers = opened[:, self.places["supplier"]]
        suppliers &= ships | (suppliers.sum(axis=1, keepdims=True) > data._most_open("supplier"))
        openings = [
            Opening(data.periods[period], *self._labels[facility])
            for period, facility in np.argwhere(opened).tolist()
        ]
        return LoopPlan(openings=openings, flows=flows)

    def arrays(self, plan: LoopPlan) -> tuple[Flags, Floats]:
        """Openings by period and facility, and flows by period and arc."""
        positions = self._data._positions
        periods = positions["periods"]
        opened = np.zeros((len(periods), self.facilities), bool)
        for each in plan.openings:
            facility = self.places[each.kind].start + positions[f"{each.kind}s"][each.facility]
            opened[periods[each.period], facility] = True
        flows = np.zeros((len(periods), self.arcs))
        for flow in plan.flows:
            rows, columns = (positions[f"{kind}s"] for kind in LINKS[flow.link])
            arc = rows[flow.origin] * len(columns) + columns[flow.destination]
            flows[periods[flow.period], self.links[flow.link].start + arc] += flow.amount
        return opened, flows
