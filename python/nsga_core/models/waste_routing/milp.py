"""The MILP: which formulation suits an instance."""

from collections.abc import Sequence

from nsga_core.exact.formulation import Formulation
from nsga_core.models.waste_routing.data import FURTHER_OBJECTIVES, RoutingData
from nsga_core.models.waste_routing.milp_arcs import ArcProgram
from nsga_core.models.waste_routing.milp_partition import PartitionProgram
from nsga_core.models.waste_routing.milp_route_list import RouteList
from nsga_core.models.waste_routing.milp_routes import RouteProgram


def formulate(data: RoutingData, objectives: Sequence[str]) -> Formulation:
    if data._further_rules or any(name in FURTHER_OBJECTIVES for name in objectives):
        return PartitionProgram(data, objectives)
    if RouteList.applies(data, objectives):
        listed = RouteList(data)
        if choices := listed.choices(objectives):
            return RouteProgram(listed, choices, objectives)
    return ArcProgram(data, objectives)
