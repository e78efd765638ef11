"""What follows from a plan, for its readers."""

from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import RoutingPlan


def plan_outline(data: RoutingData, plan: RoutingPlan) -> dict[str, str]:
    hired = sum(route.fleet == "external" for route in plan.routes)
    depots = sorted({route.depot for route in plan.routes})
    outline = {
        "routes": f"{len(plan.routes)} ({hired} hired)" if hired else str(len(plan.routes)),
        "depots": ", ".join(data.depots[depot] for depot in depots),
    }
    if data.sites:
        outline["sites"] = ", ".join(data.sites[site] for site in plan.sites)
    return outline
