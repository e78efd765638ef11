"""A routing plan holds positions. With the names that it stores, it fits rows in any order."""

from dataclasses import replace

from nsga_core._errors import InputError, note
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.plan import Route, RoutingPlan, Stop

_SETS = ("customers", "depots", "sites", "waste_types", "vehicle_types")


def names_of(data: RoutingData) -> dict[str, list[str]]:
    return {kind: list(getattr(data, kind)) for kind in _SETS if getattr(data, kind)}


def aligned(data: RoutingData, plan: RoutingPlan) -> RoutingPlan:
    """The plan with its positions in this instance."""
    if not plan.names or plan.names == (names := names_of(data)):
        return plan
    moves = {kind: _moves(data, kind, plan.names[kind]) for kind in _SETS if kind in plan.names}

    def at(kind: str, position: int) -> int:
        if not 0 <= position < len(moves.get(kind, ())):
            return position  # the check will report it
        if (found := moves[kind][position]) is None:
            name = plan.names[kind][position]
            raise InputError(
                f"the plan has {name!r}, which is not among the {kind.replace('_', ' ')}"
            )
        return found

    def stop(old: Stop) -> Stop:
        index = None if old.index is None else at(f"{old.kind}s", old.index)
        return Stop(old.kind, index, old.unload and [at("waste_types", w) for w in old.unload])

    def route(old: Route) -> Route:
        return replace(
            old,
            depot=at("depots", old.depot),
            customers=[at("customers", customer) for customer in old.customers],
            sites=[at("sites", site) for site in old.sites],
            vehicle=None if old.vehicle is None else at("vehicle_types", old.vehicle),
            stops=old.stops and list(map(stop, old.stops)),
        )

    sites = [at("sites", site) for site in plan.sites]
    if not data._unloads_as_needed:
        sites = [s for _, s in sorted((at("waste_types", w), s) for w, s in enumerate(sites))]
    return replace(plan, sites=sites, routes=list(map(route, plan.routes)), names=names)


def _moves(data: RoutingData, kind: str, stored: list[str]) -> list[int | None]:
    """Where each stored name is now. If no row has moved, a row with another name was renamed."""
    now = getattr(data, kind)
    found = [data._positions[kind].get(name) for name in stored]
    if (
        None in found
        and len(now) == len(stored)
        and all(at in (None, n) for n, at in enumerate(found))
    ):
        row = found.index(None)
        note(f"the plan's {stored[row]!r} is taken for {now[row]!r}, which stands in its row")
        return list(range(len(now)))
    return found
