"""A plan's records, added up in plain Python. The check, the details and the plot read it."""

from collections import defaultdict
from math import fsum, isfinite

from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.plan import TreatmentPlan


class Accounts:
    """Everything goes by position. Repeated flows and containers add up; a site is built once."""

    def __init__(self, data: TreatmentData, plan: TreatmentPlan) -> None:
        self.data = data
        source, centre, plant, kind = (
            data._positions[members]
            for members in ("sources", "collection_centres", "treatment_centres", "waste_types")
        )
        self.centres = {centre[each.collection_centre] for each in plan.collection_centres}
        self.plants = {plant[each.treatment_centre] for each in plan.treatment_centres}
        self.assignments = sorted(
            {(source[each.source], centre[each.collection_centre]) for each in plan.assignments}
        )
        self.deliveries = {pair: self._delivery(*pair) for pair in self.assignments}
        self.intake: dict[tuple[int, int], float] = defaultdict(float)
        for (_, c), amounts in self.deliveries.items():
            for k, amount in enumerate(amounts):
                self.intake[c, k] += amount
        self.containers: dict[tuple[int, int], int] = defaultdict(int)
        for stock in plan.containers:
            self.containers[centre[stock.collection_centre], kind[stock.waste_type]] += stock.count
        self.flows: dict[tuple[int, int, int], float] = defaultdict(float)
        self.treated: dict[tuple[int, int], float] = defaultdict(float)
        for flow in plan.flows:
            p, k = plant[flow.treatment_centre], kind[flow.waste_type]
            self.flows[centre[flow.collection_centre], p, k] += flow.amount
            self.treated[p, k] += flow.amount

    def _delivery(self, source: int, centre: int) -> list[float]:
        if self.data.amount is not None:
            return list(self.data.amount[source].tolist())
        assert self.data.amount_by_centre is not None
        return list(self.data.amount_by_centre[source, centre].tolist())

    def class_of(self, plant: int) -> int:
        return int(self.data.treatment_class[plant])

    def revenue(self) -> dict[str, float]:
        """By class."""
        earned = dict.fromkeys(self.data.classes, 0.0)
        for (plant, kind), amount in self.treated.items():
            group = self.class_of(plant)
            earned[self.data.classes[group]] += amount * self.data.revenue.item(group, kind)
        return earned

    def costs(self) -> dict[str, float]:
        """A pairing or route that does not exist has no cost. The check reports its use."""
        data = self.data
        assignment = (data.assignment_cost[pair] for pair in self.assignments)
        transport = (data.transport_cost.item(at) * x for at, x in self.flows.items())
        return {
            "collection centres": fsum(data.collection_building_cost[c] for c in self.centres),
            "treatment centres": fsum(data.treatment_building_cost[p] for p in self.plants),
            "assignment": fsum(filter(isfinite, assignment)),
            "containers": fsum(
                data.container_cost.item(at) * count for at, count in self.containers.items()
            ),
            "transport": fsum(filter(isfinite, transport)),
            "treatment": fsum(data.treatment_cost.item(at) * x for at, x in self.treated.items()),
        }

    def emissions(self) -> dict[str, float]:
        data = self.data
        return {
            "collection": fsum(
                data.collection_emissions.item(source, centre, kind) * amount
                for (source, centre), amounts in self.deliveries.items()
                for kind, amount in enumerate(amounts)
            ),
            "transport": fsum(
                data.transport_emissions.item(at) * x for at, x in self.flows.items()
            ),
            "treatment": fsum(
                data.treatment_emissions.item(at) * x for at, x in self.treated.items()
            ),
        }
