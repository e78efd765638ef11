"""The MILP: which formulation suits an instance."""

from collections.abc import Sequence

from nsga_core._errors import InputError
from nsga_core.exact.formulation import Formulation
from nsga_core.models.waste_routing.data import FURTHER_OBJECTIVES, RoutingData
from nsga_core.models.waste_routing.milp_arcs import ArcProgram
from nsga_core.models.waste_routing.milp_route_list import RouteList
from nsga_core.models.waste_routing.milp_routes import RouteProgram


def formulate(data: RoutingData, objectives: Sequence[str]) -> Formulation:
    if unsupported := [*data._further_rules, *(n for n in objectives if n in FURTHER_OBJECTIVES)]:
        raise InputError(f"the MILP cannot state {', '.join(unsupported)}")
    if RouteList.applies(data, objectives):
        listed = RouteList(data)
        if choices := listed.choices(objectives):
            return RouteProgram(listed, choices, objectives)
    return ArcProgram(data, objectives)
