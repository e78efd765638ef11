"""A closed-loop plan."""

from dataclasses import dataclass, field

from nsga_core.models.plan import Plan, one_of


@dataclass(slots=True)
class Opening:
    """A facility of some `kind`, such as "plant", that is open in a period."""

    period: str = one_of("periods")
    kind: str = field()
    facility: str = field()


@dataclass(slots=True)
class Flow:
    """An amount sent over a `link`, such as "plant_to_distributor", which gives its ends' kinds."""

    period: str = one_of("periods")
    link: str = field()
    origin: str = field()
    destination: str = field()
    amount: float = field()


@dataclass(kw_only=True)
class LoopPlan(Plan):
    model = "closed-loop"

    openings: list[Opening]
    flows: list[Flow]
