"""The model as a mixed-integer program. A "centre" collects, and a "plant" treats."""

from collections.abc import Sequence

import numpy as np

from nsga_core._typing import Flags, Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Positions, Program
from nsga_core.models.treatment_network.accounts import Accounts
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.decisions import named_plan
from nsga_core.models.treatment_network.infeasibility import fewest_to_hold
from nsga_core.models.treatment_network.plan import TreatmentPlan

#: A route gets a bound of its own, to tighten the relaxation, if below this share of its plant's.
_TIGHT_SHARE = 0.5
#: A flow below this share of what is due is the solver's rounding error.
_FLOW_TOLERANCE = 1e-11


def formulate(data: TreatmentData, objectives: Sequence[str]) -> Formulation:
    """No objective needs variables of its own, so the program always has all three."""
    return TreatmentProgram(data)


class TreatmentProgram(Formulation):
    def __init__(self, data: TreatmentData) -> None:
        self._data = data
        self.program = program = Program()
        storage = data.max_containers * data.container_size
        self._amount = data._delivered * data._fits[..., None]
        self._most_intake = np.minimum(self._amount.sum(axis=0), storage)
        needed = np.ceil(self._most_intake / data.container_size)
        self._most_containers = np.minimum(needed, data.max_containers)

        self._centre = self._facilities("centre", data.collection_existing)
        self._plant = self._facilities("plant", data.treatment_existing)
        self._assigned = program.binaries("assigned", data._fits.shape, high=data._fits)
        self._containers = program.variables(
            "containers", storage.shape, high=self._most_containers, whole=True
        )
        self._flow = program.variables(
            "flow", data.transport_cost.shape, high=np.where(data._has_route, np.inf, 0)
        )
        self._add_collection()
        self._add_treatment()
        self._add_objectives()

    def _facilities(self, name: str, existing: Flags) -> Positions:
        return self.program.variables(name, existing.shape, low=existing, high=1, whole=True)

    def _add_collection(self) -> None:
        data, program, assigned = self._data, self.program, self._assigned
        program.add(program.rows("one centre", (len(assigned),), equal=1)[:, None], assigned)
        is_built = program.rows("assigned if built", assigned.shape, high=0)
        program.add(is_built, assigned)
        program.add(is_built, self._centre, -1)
        stored = program.rows("storage", self._containers.shape, high=0)
        program.add(stored, assigned[..., None], self._amount)
        program.add(stored, self._containers, -data.container_size)
        allowed = program.rows("containers if built", self._containers.shape, high=0)
        program.add(allowed, self._containers)
        program.add(allowed, self._centre[:, None], -self._most_containers)

    def _add_treatment(self) -> None:
        data, program, flow, plant = self._data, self.program, self._flow, self._plant
        centres, _, kinds = flow.shape
        shares = program.rows("share", (centres, len(data.classes), kinds), equal=0)
        program.add(shares[:, data._class_of], flow)
        for group, share in enumerate(data._shares):
            program.add(shares[:, group], self._assigned[..., None], -share * self._amount)

        plant_share = data._shares[data._class_of, None]
        most_inflow = np.minimum(data.capacity, plant_share * self._amount.max(axis=1).sum(axis=0))
        capacity = program.rows("capacity", most_inflow.shape, high=0)
        program.add(capacity, flow)
        program.add(capacity, plant[:, None], -most_inflow)
        most_flow = plant_share * self._most_intake[:, None]
        routes = np.nonzero(data._has_route & (most_flow < _TIGHT_SHARE * most_inflow))
        links = program.rows("flow if built", routes[0].shape, high=0)
        program.add(links, flow[routes])
        program.add(links, plant[routes[1]], -most_flow[routes])

        if data.budget < data.treatment_building_cost.sum():
            budget = program.rows("budget", high=data.budget)
            program.add(budget, plant, data.treatment_building_cost)
        least_waste = data._delivered.min(axis=1).sum(axis=0)
        fewest = [
            max(map(fewest_to_hold, data.capacity[members].T, share * least_waste))
            for share, members in zip(data._shares, data._in_class, strict=True)
        ]
        program.add(program.rows("fewest", (len(fewest),), low=fewest)[data._class_of], plant)
        if not data._near.all():
            coverage = program.rows("coverage", (centres, len(data.classes)), low=0)
            program.add(coverage[:, data._class_of], plant, data._near)
            program.add(coverage, self._centre[:, None], -1)

    def _add_objectives(self) -> None:
        data = self._data
        profit, emissions, facilities = map(self.program.objective, data.objectives)
        margin = data.revenue[data._class_of] - data.treatment_cost
        profit.add(self._flow, np.where(data._has_route, margin - data.transport_cost, 0))
        profit.add(self._centre, -data.collection_building_cost)
        profit.add(self._plant, -data.treatment_building_cost)
        profit.add(self._assigned, np.where(data._fits, -data.assignment_cost, 0))
        profit.add(self._containers, -data.container_cost)
        emissions.add(self._assigned, (self._amount * data.collection_emissions).sum(axis=2))
        emissions.add(self._flow, data.transport_emissions + data.treatment_emissions)
        facilities.add(self._centre)
        facilities.add(self._plant)

    def plan(self, x: Floats) -> TreatmentPlan:
        data, is_built = self._data, x[self._plant] > 0.5
        centre_of = x[self._assigned].argmax(axis=1)
        intake = np.zeros(self._containers.shape)
        np.add.at(intake, centre_of, data._delivered[np.arange(len(centre_of)), centre_of])
        due = data._shares[data._class_of, None] * intake[:, None]
        flows = x[self._flow] * is_built[:, None] * data._has_route
        flows[(flows < _FLOW_TOLERANCE * due) | (due == 0)] = 0
        return named_plan(
            data,
            np.flatnonzero(x[self._centre] > 0.5).tolist(),
            np.flatnonzero(is_built).tolist(),
            centre_of.tolist(),
            np.round(x[self._containers]),
            flows,
        )

    def values(self, plan: TreatmentPlan) -> Floats:
        accounts, x = Accounts(self._data, plan), np.zeros(self.program.size)
        x[self._centre[list(accounts.centres)]] = x[self._plant[list(accounts.plants)]] = 1
        for pair in accounts.assignments:
            x[self._assigned[pair]] = 1
        for place, count in accounts.containers.items():
            x[self._containers[place]] = min(count, self._most_containers[place])
        for route, amount in accounts.flows.items():
            x[self._flow[route]] = amount
        return x
