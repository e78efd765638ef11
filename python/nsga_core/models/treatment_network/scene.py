"""A plan as three columns: sources, collection centres, and treatment centres by class."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

from nsga_core._typing import Flags
from nsga_core.analysis.plots import shortened
from nsga_core.models.base.flow_plot import Flows, Layer, layered_diagram
from nsga_core.models.base.scene import Scene
from nsga_core.models.treatment_network.accounts import Accounts
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.plan import TreatmentPlan

_GREY = "#6b6b6b"
_CLASS_COLOURS = ("#7b3294", "#d6604d", "#1b7837", "#b8860b", "#008b8b")
_SOURCES, _CENTRES = 0, 1


def plan_scene(data: TreatmentData, plan: TreatmentPlan) -> Scene:
    return Scene([layered_diagram("Flows", *network(data, plan))])


def network(data: TreatmentData, plan: TreatmentPlan) -> tuple[list[Layer], Flows]:
    accounts = Accounts(data, plan)
    centre_labels = _labels(data.collection_centres, data.collection_existing)
    plant_labels = _labels(data.treatment_centres, data.treatment_existing)
    layers = [
        Layer("sources", data.sources, range(len(data.sources)), 0, colour=_GREY),
        Layer("collection", centre_labels, accounts.centres, 1),
    ]
    gap = min(0.06, 0.4 / len(data.classes))
    height = (1 - gap * (len(data.classes) - 1)) / len(data.treatment_centres)
    top = 1.0
    places: dict[int, tuple[int, int]] = {}
    for name, members, colour in zip(data.classes, data._in_class, cycle(_CLASS_COLOURS)):
        plants = members.nonzero()[0].tolist()
        places |= {plant: (len(layers), place) for place, plant in enumerate(plants)}
        built = {places[plant][1] for plant in plants if plant in accounts.plants}
        names, bottom = [plant_labels[p] for p in plants], top - height * len(plants)
        layers.append(Layer(shortened(name, 20), names, built, 2, bottom, top, colour))
        top = bottom - gap
    flows: dict[tuple[str, int, int, int, int], float] = defaultdict(float)
    for (source, centre), amounts in accounts.deliveries.items():
        flows["", _SOURCES, source, _CENTRES, centre] = sum(amounts)
    for (centre, plant, _), amount in accounts.flows.items():
        flows["", _CENTRES, centre, *places[plant]] += amount
    return layers, flows


def _labels(names: Sequence[str], existing: Flags) -> list[str]:
    pairs = zip(names, existing, strict=True)
    return [f"{name} (existing)" if is_existing else name for name, is_existing in pairs]
