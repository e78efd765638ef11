"""A waste-routing plan."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from nsga_core._errors import InputError
from nsga_core.io.tables import label, misspelt
from nsga_core.models.base.plan import Plan


@dataclass
class Stop:
    """A break is taken at the place of the stop before it."""

    kind: Literal["customer", "site", "depot", "break"]
    index: int | None = None
    #: The waste types that are unloaded. None stands for all that the place takes.
    unload: list[int] | None = None


@dataclass(kw_only=True)
class Route:
    depot: int
    fleet: Literal["internal", "external"] = "internal"
    customers: list[int]
    #: In driving order.
    sites: list[int] = field(default_factory=list)
    #: A position in `vehicle_types`, which then replaces `fleet`.
    vehicle: int | None = None
    #: When it leaves the depot. None stands for the time at which it waits least.
    start: float | None = None
    #: All that lies between leaving and ending. None stands for the customers, and then the sites.
    stops: list[Stop] | None = None

    @classmethod
    def through(
        cls,
        stops: Iterable[Stop],
        *,
        depot: int,
        fleet: Literal["internal", "external"] = "internal",
        vehicle: int | None = None,
        start: float | None = None,
    ) -> Self:
        """A route whose `customers` and `sites` follow from its stops."""
        stops = list(stops)
        return cls(
            depot=depot,
            fleet=fleet,
            customers=visited(stops, "customer"),
            sites=visited(stops, "site"),
            vehicle=vehicle,
            start=start,
            stops=stops,
        )


def visited(stops: Iterable[Stop], kind: str) -> list[int]:
    return [stop.index for stop in stops if stop.kind == kind and stop.index is not None]


@dataclass(kw_only=True)
class RoutingPlan(Plan):
    model = "waste-routing"

    #: The site of each waste type or, where vehicles unload as needed, the open sites.
    sites: list[int] = field(default_factory=list)
    routes: list[Route]
    #: The instance's names, by set, to which the positions refer. Empty if they were not stored.
    names: dict[str, list[str]] = field(default_factory=dict, repr=False, compare=False)

    def _stored_keys(self) -> dict[str, Any]:
        return super()._stored_keys() | ({"names": self.names} if self.names else {})

    @classmethod
    def _from_dict(cls, document: Any) -> Self:
        plan = super()._from_dict(document)
        for number, route in enumerate(document["routes"]):
            for order, stop in enumerate(route.get("stops") or ()):
                absent = [key for key in ("index", "unload") if key not in stop]
                for key in stop.keys() - {"kind", "index", "unload"}:
                    if meant := misspelt(label(str(key)), absent):
                        place = f"routes[{number}]: stops[{order}]"
                        raise InputError(f"{place}: unknown key {key!r}; is {meant!r} meant?")
        return plan

    def _to_json(self) -> bytes:
        """Without the keys that a route or a stop does not use."""
        routes: list[Any] = [_used_keys(route) for route in self.routes]
        for route in routes:
            if "stops" in route:
                route["stops"] = [_used_keys(stop) for stop in route["stops"]]
        return Plan._to_json(replace(self, routes=routes))


def _used_keys(record: Route | Stop) -> dict[str, Any]:
    return {key: value for key, value in vars(record).items() if value is not None}
