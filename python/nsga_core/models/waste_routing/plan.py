"""A waste-routing plan."""

from dataclasses import dataclass, field
from typing import Literal

from nsga_core.models.base.plan import Plan


@dataclass(kw_only=True)
class Route:
    depot: int
    fleet: Literal["internal", "external"] = "internal"
    customers: list[int]
    #: In driving order.
    sites: list[int] = field(default_factory=list)


@dataclass(kw_only=True)
class RoutingPlan(Plan):
    model = "waste-routing"

    #: The site of each waste type.
    sites: list[int] = field(default_factory=list)
    routes: list[Route]
