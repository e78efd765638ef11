"""The data of a treatment-network instance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.report import number, within
from nsga_core.models.base.schema import ABSENT, NO_LIMIT, Names, member, names, quantity
from nsga_core.models.formats.storable import StorableInstance

_DELIVERIES = ("sources", "collection_centres", "waste_types")
_ROUTES = ("collection_centres", "treatment_centres", "waste_types")
_SHARE_TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TreatmentData(StorableInstance):
    waste_types: Names = names()
    container_size: Floats = quantity("waste_types", default=1, low=1e-9)

    classes: Names = names()
    share: Floats = quantity("classes", high=1)
    revenue: Floats = quantity("classes", "waste_types", default=0)

    sources: Names = names()
    amount: Floats | None = quantity("sources", "waste_types", default=ABSENT)
    amount_by_centre: Floats | None = quantity(*_DELIVERIES, default=ABSENT)
    assignment_cost: Floats = quantity("sources", "collection_centres", default=0)
    collection_emissions: Floats = quantity(*_DELIVERIES, default=0)

    collection_centres: Names = names()
    collection_building_cost: Floats = quantity(
        "collection_centres", key="building_cost", default=0
    )
    container_cost: Floats = quantity("collection_centres", "waste_types", default=0)
    max_containers: Floats = quantity(
        "collection_centres", "waste_types", default=NO_LIMIT, whole=True
    )
    distance: Floats | None = quantity("collection_centres", "treatment_centres", default=ABSENT)
    transport_cost: Floats = quantity(*_ROUTES, default=0)
    transport_emissions: Floats = quantity(*_ROUTES, default=0)

    treatment_centres: Names = names()
    treatment_class: Floats = member("treatment_centres", of="classes", key="class")
    treatment_building_cost: Floats = quantity("treatment_centres", key="building_cost", default=0)
    capacity: Floats = quantity("treatment_centres", "waste_types", default=NO_LIMIT)
    treatment_cost: Floats = quantity("treatment_centres", "waste_types", default=0)
    treatment_emissions: Floats = quantity("treatment_centres", "waste_types", default=0)

    budget: float = quantity(default=NO_LIMIT)
    coverage_radius: float = quantity(default=NO_LIMIT)

    @property
    def objectives(self) -> dict[str, str]:
        return {"profit": "max", "emissions": "min", "facilities": "min"}

    @cached_property
    def _delivered(self) -> Floats:
        """What each source would deliver to each collection centre, by type."""
        given = self.amount_by_centre if self.amount is None else self.amount[:, None]
        assert given is not None
        return np.broadcast_to(given, self.collection_emissions.shape)

    @cached_property
    def _class_of(self) -> NDArray[np.int64]:
        """The position of each treatment centre's class."""
        return self.treatment_class.astype(np.int64)

    @cached_property
    def _plants_by_class(self) -> list[int]:
        """The treatment centres in the order of the genome and the compiled code."""
        order: list[int] = np.argsort(self._class_of, kind="stable").tolist()
        return order

    @cached_property
    def _in_class(self) -> Flags:
        """Classes by treatment centres."""
        members: Flags = np.arange(len(self.classes))[:, None] == self._class_of
        return members

    @cached_property
    def _near(self) -> Flags:
        """Collection by treatment centres: whether they are within the coverage radius."""
        if self.distance is None:
            return np.ones(self.transport_cost.shape[:2], bool)
        return self.distance <= self.coverage_radius

    @cached_property
    def _fits(self) -> Flags:
        """Sources by collection centres: whether the containers could hold that source alone."""
        storage = self.max_containers * self.container_size
        return np.asarray(within(self._delivered, storage).all(axis=2))

    def _validate(self) -> None:
        if self.amount is None and self.amount_by_centre is None:
            raise InputError("sources: amount is missing")
        if self.amount is not None and self.amount_by_centre is not None:
            raise InputError("sources: give amount or amount_by_centre, not both")
        if abs(self.share.sum() - 1) > _SHARE_TOLERANCE:
            raise InputError(f"the classes' shares sum to {number(self.share.sum())}, not 1")
        if self.distance is None and self.coverage_radius < NO_LIMIT:
            raise InputError("coverage_radius needs the collection centres' distance")
