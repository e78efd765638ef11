"""An energy-portfolio plan."""

from dataclasses import dataclass, field

from nsga_core.models.base.plan import Plan, one_of

#: The kinds of capital, in the order of every array over them.
KINDS = ("bonds", "stock", "loans")


@dataclass(kw_only=True)
class Plant:
    """A plant that is built, and the money raised for it."""

    source: str = one_of("sources")
    area: str = one_of("areas")
    period: str = one_of("periods")
    bonds: float = 0.0
    stock: float = 0.0
    loans: float = 0.0


@dataclass(kw_only=True)
class Generation:
    source: str = one_of("sources")
    area: str = one_of("areas")
    period: str = one_of("periods")
    energy: float


@dataclass(kw_only=True)
class PortfolioPlan(Plan):
    model = "energy-portfolio"

    plants: list[Plant] = field(default_factory=list)
    generation: list[Generation] = field(default_factory=list)
