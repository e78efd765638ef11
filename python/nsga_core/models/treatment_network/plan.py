"""A treatment-network plan."""

from dataclasses import dataclass, field

from nsga_core.models.base.plan import Plan, one_of


@dataclass(kw_only=True)
class CollectionCentre:
    collection_centre: str = one_of("collection_centres")


@dataclass(kw_only=True)
class TreatmentCentre:
    treatment_centre: str = one_of("treatment_centres")


@dataclass(kw_only=True)
class Assignment:
    source: str = one_of("sources")
    collection_centre: str = one_of("collection_centres")


@dataclass(kw_only=True)
class Containers:
    collection_centre: str = one_of("collection_centres")
    waste_type: str = one_of("waste_types")
    count: int


@dataclass(kw_only=True)
class Flow:
    collection_centre: str = one_of("collection_centres")
    treatment_centre: str = one_of("treatment_centres")
    waste_type: str = one_of("waste_types")
    amount: float


@dataclass(kw_only=True)
class TreatmentPlan(Plan):
    model = "treatment-network"

    #: Those that are built.
    collection_centres: list[CollectionCentre] = field(default_factory=list)
    treatment_centres: list[TreatmentCentre] = field(default_factory=list)
    assignments: list[Assignment]
    containers: list[Containers] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
