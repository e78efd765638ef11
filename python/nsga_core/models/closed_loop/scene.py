"""A plan's flows between layers of places."""

from collections import defaultdict

from nsga_core.analysis.plots import BLUE
from nsga_core.models.base.flow_plot import Flows, Layer, layered_diagram
from nsga_core.models.base.scene import Scene
from nsga_core.models.closed_loop.data import LoopData
from nsga_core.models.closed_loop.network import KINDS, LINKS, heading
from nsga_core.models.closed_loop.plan import LoopPlan

_GREEN = "#2a8a57"
#: Each kind's column, bottom and top. Returns run back underneath the forward chain.
_PLACES = {
    "supplier": (0, 0.54, 1),
    "plant": (1, 0.54, 1),
    "distributor": (2, 0.54, 1),
    "customer": (3, 0.54, 1),
    "collection_centre": (2.6, 0, 0.42),
    "repair_centre": (1.4, 0.27, 0.46),
    "recycling_centre": (0.4, 0.14, 0.36),
    "disposal_centre": (1.4, -0.04, 0.15),
}


def plan_scene(data: LoopData, plan: LoopPlan) -> Scene:
    return Scene([layered_diagram("Flows", *network(data, plan))], group_by="period")


def network(data: LoopData, plan: LoopPlan) -> tuple[list[Layer], Flows]:
    positions = {kind: data._positions[f"{kind}s"] for kind in KINDS}
    flows: dict[tuple[str, int, int, int, int], float] = defaultdict(float)
    for flow in plan.flows:
        origin, destination = LINKS[flow.link]
        start = KINDS.index(origin), positions[origin][flow.origin]
        end = KINDS.index(destination), positions[destination][flow.destination]
        flows[flow.period, *start, *end] += flow.amount
    in_use: dict[str, set[int]] = {kind: set() for kind in KINDS}
    in_use["customer"].update(range(len(data.customers)))
    for opening in plan.openings:
        in_use[opening.kind].add(positions[opening.kind][opening.facility])
    layers = []
    for kind in KINDS:
        x, bottom, top = _PLACES[kind]
        colour = BLUE if kind in ("supplier", "plant", "distributor") else _GREEN
        layers.append(
            Layer(
                heading(kind).capitalize(), data._names(kind), in_use[kind], x, bottom, top, colour
            )
        )
    return layers, flows
