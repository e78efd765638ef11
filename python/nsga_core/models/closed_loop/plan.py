"""A closed-loop plan."""

from dataclasses import dataclass, field

from nsga_core.models.base.plan import Plan, one_of

# Through `field`, a type checker sees that there is no default, so records can be positional.
_PERIOD = one_of("periods").metadata


@dataclass(slots=True)
class Opening:
    """A facility of some `kind`, such as "plant", that is open in a period."""

    period: str = field(metadata=_PERIOD)
    kind: str
    facility: str


@dataclass(slots=True)
class Flow:
    """An amount sent over a `link`, such as "plant_to_distributor", which gives its ends' kinds."""

    period: str = field(metadata=_PERIOD)
    link: str
    origin: str
    destination: str
    amount: float


@dataclass(kw_only=True)
class LoopPlan(Plan):
    model = "closed-loop"

    openings: list[Opening]
    flows: list[Flow]
