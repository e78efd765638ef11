"""The data of a treatment-network instance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.report import number, within
from nsga_core.models.base.schema import (
    ABSENT,
    LARGEST,
    NO_LIMIT,
    Names,
    flag,
    member,
    names,
    quantity,
)
from nsga_core.models.formats.storable import StorableInstance

_DELIVERIES = ("sources", "collection_centres", "waste_types")
_ROUTES = ("collection_centres", "treatment_centres", "waste_types")
#: How far the shares' sum may be from 1. Five decimals, as in 3 x 0.33333, are enough.
_SHARE_TOLERANCE = 1.000001e-5
#: Shares that are as close as this are used as they stand, since stored plans rely on that.
_UNSCALED_TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TreatmentData(StorableInstance):
    waste_types: Names = names()
    container_size: Floats = quantity("waste_types", default=1, low=1e-9)

    classes: Names = names()
    share: Floats = quantity("classes", default=ABSENT, high=1)
    revenue: Floats = quantity("classes", "waste_types", default=0, low=-LARGEST)

    sources: Names = names()
    amount: Floats | None = quantity("sources", "waste_types", default=ABSENT)
    amount_by_centre: Floats | None = quantity(*_DELIVERIES, default=ABSENT)
    assignment_cost: Floats = quantity(
        "sources",
        "collection_centres",
        default=0,
        low=-LARGEST,
        null_means="that centre cannot serve the source",
    )
    collection_emissions: Floats = quantity(*_DELIVERIES, default=0)

    collection_centres: Names = names()
    collection_existing: Flags = flag("collection_centres", key="existing", default=False)
    collection_building_cost: Floats = quantity(
        "collection_centres", key="building_cost", default=0
    )
    container_cost: Floats = quantity("collection_centres", "waste_types", default=0)
    max_containers: Floats = quantity(
        "collection_centres", "waste_types", default=NO_LIMIT, whole=True
    )
    distance: Floats | None = quantity(
        "collection_centres", "treatment_centres", default=ABSENT, null_means="there is no road"
    )
    transport_cost: Floats = quantity(*_ROUTES, default=0, null_means="there is no such route")
    transport_emissions: Floats = quantity(*_ROUTES, default=0)

    treatment_centres: Names = names()
    treatment_class: Floats = member("treatment_centres", of="classes", key="class", optional=True)
    treatment_existing: Flags = flag("treatment_centres", key="existing", default=False)
    treatment_building_cost: Floats = quantity("treatment_centres", key="building_cost", default=0)
    capacity: Floats = quantity("treatment_centres", "waste_types", default=NO_LIMIT)
    treatment_cost: Floats = quantity("treatment_centres", "waste_types", default=0, low=-LARGEST)
    treatment_emissions: Floats = quantity(
        "treatment_centres", "waste_types", default=0, low=-LARGEST
    )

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
    def _shares(self) -> Floats:
        """The classes' shares, rescaled so that all waste is treated."""
        total = self.share.sum()
        return self.share if abs(total - 1) <= _UNSCALED_TOLERANCE else self.share / total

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
        return np.isfinite(self.distance) & (self.distance <= self.coverage_radius)

    @cached_property
    def _has_route(self) -> Flags:
        """Collection by treatment centres by types."""
        has_road = True if self.distance is None else np.isfinite(self.distance)[..., None]
        return np.asarray(np.isfinite(self.transport_cost) & has_road)

    @cached_property
    def _is_cut_off(self) -> Flags:
        """Classes by collection centres by types: whether the class has a share but no route."""
        reached = np.array([self._has_route[:, each].any(axis=1) for each in self._in_class])
        return np.asarray(~reached & (self.share > 0)[:, None, None])

    @cached_property
    def _can_serve(self) -> Flags:
        """Sources by collection centres: whether the pairing exists, and its waste has routes."""
        is_stranded = ((self._delivered > 0) & self._is_cut_off.any(axis=0)).any(axis=2)
        return np.asarray(np.isfinite(self.assignment_cost) & ~is_stranded)

    @cached_property
    def _fits(self) -> Flags:
        """Sources by collection centres: whether the centre could serve that source alone."""
        storage = self.max_containers * self.container_size
        return np.asarray(self._can_serve & within(self._delivered, storage).all(axis=2))

    def _validate(self) -> None:
        if self.amount is None and self.amount_by_centre is None:
            raise InputError("sources: amount is missing")
        if self.amount is not None and self.amount_by_centre is not None:
            raise InputError("sources: give amount or amount_by_centre, not both")
        if len(self.classes) == 1:
            self._imply_the_only_class()
        if self.share is None:
            raise InputError("classes: share is missing")
        for plant in np.flatnonzero(np.isinf(self.treatment_class)):
            raise InputError(
                f"treatment_centres[{plant}] {self.treatment_centres[plant]!r}: class is missing, "
                f"but must be one of {', '.join(self.classes[:20])}"
            )
        if abs(self.share.sum() - 1) > _SHARE_TOLERANCE:
            raise InputError(f"the classes' shares sum to {number(self.share.sum())}, not 1")
        if self.distance is None and self.coverage_radius < NO_LIMIT:
            raise InputError("coverage_radius needs the collection centres' distance")

    def _imply_the_only_class(self) -> None:
        share = np.ones(1) if self.share is None else self.share
        classes = np.nan_to_num(self.treatment_class, posinf=0)
        for name, values in (("share", share), ("treatment_class", classes)):
            values.flags.writeable = False
            object.__setattr__(self, name, values)
