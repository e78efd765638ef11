"""A bioenergy plan."""

from dataclasses import dataclass, field

from nsga_core.models.base.plan import Plan, one_of


@dataclass(kw_only=True)
class Plant:
    site: str = one_of("sites")
    size: str = one_of("sizes")


@dataclass(kw_only=True)
class Link:
    product: str = one_of("products")
    site: str = one_of("sites")
    market: str = one_of("markets")


@dataclass(kw_only=True)
class AtCentre:
    period: str = one_of("periods")
    centre: str = one_of("centres")
    tonnes: float


@dataclass(kw_only=True)
class Stop:
    """A vehicle leaves the plant at `site`, calls at its centres by rising `stop`, and returns."""

    period: str = one_of("periods")
    vehicle: str = one_of("vehicles")
    site: str = one_of("sites")
    stop: int
    centre: str = one_of("centres")
    tonnes: float


@dataclass(kw_only=True)
class Delivery:
    period: str = one_of("periods")
    product: str = one_of("products")
    site: str = one_of("sites")
    market: str = one_of("markets")
    amount: float


@dataclass(kw_only=True)
class BioenergyPlan(Plan):
    model = "bioenergy"

    plants: list[Plant] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    gathering: list[AtCentre] = field(default_factory=list)
    #: Storage capacity that is added to a centre's `min_storage`, from that period on.
    storage_growth: list[AtCentre] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    deliveries: list[Delivery] = field(default_factory=list)
