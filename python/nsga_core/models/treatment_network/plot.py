"""A plan's plot: its flows, from the sources to treatment."""

from typing import Any

from nsga_core.models.base.flow_plot import draw_layers
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.plan import TreatmentPlan
from nsga_core.models.treatment_network.scene import network


def draw_plan(data: TreatmentData, plan: TreatmentPlan, figure: Any) -> None:
    draw_layers(figure.add_subplot(), *network(data, plan))
