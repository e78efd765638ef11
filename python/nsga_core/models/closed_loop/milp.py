"""The mixed-integer program."""

from collections.abc import Sequence

import numpy as np

from nsga_core._core.penalties import TOLERANCE
from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Positions, Program
from nsga_core.models.closed_loop.coefficients import SCORES, Coefficients
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.decisions import Decisions
from nsga_core.models.closed_loop.network import FACILITIES, LINKS
from nsga_core.models.closed_loop.plan import LoopPlan

#: A flow below this share of its period's demand is rounding error.
_NOISE = 1e-12


def formulate(data: LoopData, objectives: Sequence[str]) -> Formulation:
    return _LoopFormulation(data, objectives)


class _LoopFormulation(Formulation):
    def __init__(self, data: LoopData, objectives: Sequence[str]) -> None:
        self._data = data
        self._numbering = numbering = data._numbering
        self.program = program = Program()
        periods = len(data.periods)
        self._capacity = np.concatenate(
            [np.minimum(data._capacities[kind], data._needs[kind]).T for kind in FACILITIES], axis=1
        )
        # Suppliers cost nothing to open, so without a limit there is nothing to decide.
        self._always = data._existing_table.copy()
        self._always[numbering.places["supplier"]] |= data.max_open_suppliers >= len(data.suppliers)
        self._open = program.variables(
            "open", self._capacity.shape, low=self._always, high=1, whole=True
        )
        self._through = program.variables("throughput", self._capacity.shape, high=self._capacity)
        #: The arcs that exist. Only they have variables.
        self._arcs = np.flatnonzero(data._arc_table)
        self._flow = program.variables("flow", (periods, len(self._arcs)))

        capacity = program.rows("capacity", self._capacity.shape, high=0)
        program.add(capacity, self._through)
        program.add(capacity, self._open, -self._capacity)
        self._add_balances()
        for kind in FACILITIES:
            self._add_counts(kind)
        self._tie_customers("distributor", *self._link("distributor_to_customer"), data._demands)
        collected, customers, centres = self._link("customer_to_collection")
        self._tie_customers("collection_centre", collected, centres, customers, data._returns)
        terms = Coefficients(data)
        for name in objectives:
            score, total = SCORES.index(name), program.objective(name)
            total.add(self._open, terms.fixed[:, score])
            total.add(self._through, terms.unit[:, :, score])
            if score < len(terms.transport):
                total.add(self._flow, terms.transport[score, self._arcs])

    def _link(self, link: str) -> tuple[Positions, Positions, Positions]:
        """A link's flows by period and arc, and each of those arcs' origin and destination."""
        span = self._numbering.links[link]
        first, stop = self._arcs.searchsorted([span.start, span.stop])
        origins, destinations = np.nonzero(self._data._has_arc[link])
        return self._flow[:, first:stop], origins, destinations

    def _add_balances(self) -> None:
        data, program, places = self._data, self.program, self._numbering.places
        intake = {"customer": program.rows("demand", data._demands.T.shape, equal=data._demands.T)}
        for kind in FACILITIES[1:]:
            through = self._through[:, places[kind]]
            intake[kind] = program.rows(f"{kind}_intake", through.shape, equal=0)
            program.add(intake[kind], through, -1)
        for link, (origin, destination) in LINKS.items():
            flows, origins, destinations = self._link(link)
            given = data._returns.T if origin == "customer" else 0
            output = program.rows(link, (len(flows), len(data._names(origin))), equal=given)
            program.add(output[:, origins], flows)
            if origin != "customer":
                share = data._ratios[destination][:, None] if destination in data._ratios else 1
                program.add(output, self._through[:, places[origin]], -share)
            if destination in intake:
                program.add(intake[destination][:, destinations], flows)

    def _add_counts(self, kind: str) -> None:
        """The limit on open facilities. The fewest that suffice, and their cover, are cuts."""
        data, program, span = self._data, self.program, self._numbering.places[kind]
        if self._always[span].all():
            return
        opened, capacity = self._open[:, span], self._capacity[:, span]
        need = data._needs[kind] - TOLERANCE * np.maximum(data._needs["distributor"], 1)
        largest_first = np.sort(capacity, axis=1)[:, ::-1].cumsum(axis=1)
        fewest = (largest_first < need[:, None]).sum(axis=1) + (need > 0)
        count = program.rows(f"open_{kind}s", need.shape, low=fewest, high=data._most_open(kind))
        program.add(count[:, None], opened)
        program.add(program.rows(f"{kind}_cover", need.shape, low=need)[:, None], opened, capacity)

    def _tie_customers(
        self,
        kind: str,
        flows: Positions,
        facilities: Positions,
        customers: Positions,
        amounts: Floats,
    ) -> None:
        """No customer is served by a facility beyond the degree to which that is open."""
        facilities, wanted = (
            facilities + self._numbering.places[kind].start,
            amounts.T[:, customers],
        )
        period, arc = np.nonzero((wanted > 0) & (wanted < self._capacity[:, facilities]))
        rows = self.program.rows(f"{kind}_serves", period.shape, high=0)
        self.program.add(rows, flows[period, arc])
        self.program.add(rows, self._open[period, facilities[arc]], -wanted[period, arc])

    def plan(self, x: Floats) -> LoopPlan:
        flows = x[self._flow]
        periods, used = np.nonzero(flows > _NOISE * self._data._needs["distributor"][:, None])
        opened = x[self._open] > 0.5
        return self._numbering.plan(
            Decisions(opened, periods, self._arcs[used], flows[periods, used])
        )

    def values(self, plan: LoopPlan) -> Floats:
        decisions = self._numbering.decisions(plan)
        x = np.zeros(self.program.size)
        x[self._open] = decisions.opened | self._always
        x[self._flow] = self._numbering.flows(decisions)[:, self._arcs]
        x[self._through] = self._numbering.throughputs(decisions)
        return x
