"""A plan's records, added up in plain Python for the check."""

from collections import defaultdict

from nsga_core.models.closed_loop.data import NO_ARC, LoopData
from nsga_core.models.closed_loop.network import LINKS
from nsga_core.models.closed_loop.plan import LoopPlan

#: A period, a kind and a position.
Place = tuple[int, str, int]


class Accounts:
    """A plan summed by place. Repeated flows add up, and a repeated opening counts once."""

    def __init__(self, data: LoopData, plan: LoopPlan) -> None:
        positions = data._positions
        self.opened: set[Place] = set()
        self.received: defaultdict[Place, float] = defaultdict(float)
        #: By the sender and the kind of the receivers.
        self.sent: defaultdict[tuple[Place, str], float] = defaultdict(float)
        #: What is sent where there is no arc, by period, link, origin and destination.
        self.without_arc: defaultdict[tuple[str, str, str, str], float] = defaultdict(float)
        self.transport_cost = self.transport_impact = 0.0
        for opening in plan.openings:
            position = positions[f"{opening.kind}s"][opening.facility]
            self.opened.add((positions["periods"][opening.period], opening.kind, position))
        for flow in plan.flows:
            period, (origin, destination) = positions["periods"][flow.period], LINKS[flow.link]
            row = positions[f"{origin}s"][flow.origin]
            column = positions[f"{destination}s"][flow.destination]
            self.sent[(period, origin, row), destination] += flow.amount
            self.received[period, destination, column] += flow.amount
            cost = data._of(flow.link, "cost").item(row, column)
            impact = data._of(flow.link, "impact").item(row, column)
            if NO_ARC not in (cost, impact):
                self.transport_cost += flow.amount * cost
                self.transport_impact += flow.amount * impact
            elif flow.amount > 0:
                key = flow.period, flow.link, flow.origin, flow.destination
                self.without_arc[key] += flow.amount
