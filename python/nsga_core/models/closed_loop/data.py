"""The data of a closed-loop instance, and its validation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.models.base.report import number
from nsga_core.models.base.schema import (
    LARGEST,
    NO_LIMIT,
    Names,
    Quantity,
    flag,
    names,
    quantity,
    specs,
)
from nsga_core.models.closed_loop.decisions import Numbering
from nsga_core.models.closed_loop.network import FACILITIES, KINDS, LINKS, RATIOS, STAFFED
from nsga_core.models.formats.storable import StorableInstance
from nsga_core.search.task import Objectives

OBJECTIVES = {
    "cost": "min",
    "impact": "min",
    "jobs": "max",
    "jobs_downside": "min",
    "jobs_upside": "max",
}
#: The last two as the paper's eq. 29 and 31 print them.
PRINTED_OBJECTIVES = {"jobs_downside_printed": "min", "jobs_upside_printed": "max"}
#: A fuzzy number's low or high value that is not given, and so equals the likely value.
CRISP = NO_LIMIT
#: Variable jobs are divided by capacities.
LEAST_CAPACITY = 1e-9
#: The cost or impact of an arc that does not exist.
NO_ARC = NO_LIMIT
#: How far the three ratios' sum may be from 1. Beyond `RATIO_NOISE` they are divided by it.
_RATIO_TOLERANCE, RATIO_NOISE = 1e-5, 1e-9


def _single(places: str, key: str) -> Any:
    return quantity(places, key=key, default=0)


def _signed(*sets: str, key: str, null_means: str | None = None) -> Any:
    return quantity(*sets, key=key, default=0, low=-LARGEST, null_means=null_means)


def _existing(places: str) -> Any:
    return flag(places, key="existing", default=False)


def _by_period(places: str, key: str) -> Any:
    return quantity(places, "periods", key=key, default=NO_LIMIT)


def _transport(link: str, measure: str) -> Any:
    origins, destinations = (f"{kind}s" for kind in LINKS[link])
    key = f"{measure}_to_{destinations}"
    return _signed(origins, destinations, key=key, null_means="there is no such arc")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LoopData(StorableInstance):
    periods: Names = names()
    disposal_ratio: Floats = quantity("periods", default=0, high=1)
    recycling_ratio: Floats = quantity("periods", default=0, high=1)
    repair_ratio: Floats = quantity("periods", default=0, high=1)

    suppliers: Names = names()
    supplier_existing: Flags = _existing("suppliers")
    supplier_capacity: Floats = _by_period("suppliers", "capacity")
    supplier_capacity_low: Floats = _by_period("suppliers", "capacity_low")
    supplier_capacity_high: Floats = _by_period("suppliers", "capacity_high")
    supplier_to_plant_cost: Floats = _transport("supplier_to_plant", "cost")
    supplier_to_plant_impact: Floats = _transport("supplier_to_plant", "impact")

    plants: Names = names()
    plant_existing: Flags = _existing("plants")
    plant_fixed_cost: Floats = _signed("plants", key="fixed_cost")
    plant_fixed_jobs: Floats = _single("plants", "fixed_jobs")
    plant_variable_jobs: Floats = _single("plants", "variable_jobs")
    plant_unit_impact: Floats = _signed("plants", key="unit_impact")
    plant_unit_cost: Floats = _signed("plants", "periods", key="unit_cost")
    plant_capacity: Floats = _by_period("plants", "capacity")
    plant_capacity_low: Floats = _by_period("plants", "capacity_low")
    plant_capacity_high: Floats = _by_period("plants", "capacity_high")
    plant_to_distributor_cost: Floats = _transport("plant_to_distributor", "cost")
    plant_to_distributor_impact: Floats = _transport("plant_to_distributor", "impact")

    distributors: Names = names()
    distributor_existing: Flags = _existing("distributors")
    distributor_fixed_cost: Floats = _signed("distributors", key="fixed_cost")
    distributor_fixed_jobs: Floats = _single("distributors", "fixed_jobs")
    distributor_variable_jobs: Floats = _single("distributors", "variable_jobs")
    distributor_capacity: Floats = _by_period("distributors", "capacity")
    distributor_capacity_low: Floats = _by_period("distributors", "capacity_low")
    distributor_capacity_high: Floats = _by_period("distributors", "capacity_high")
    distributor_to_customer_cost: Floats = _transport("distributor_to_customer", "cost")
    distributor_to_customer_impact: Floats = _transport("distributor_to_customer", "impact")

    customers: Names = names()
    demand: Floats = quantity("customers", "periods")
    demand_low: Floats = quantity("customers", "periods", default=CRISP)
    demand_high: Floats = quantity("customers", "periods", default=CRISP)
    return_rate: Floats = quantity("customers", "periods", default=0, high=1)
    return_rate_low: Floats = quantity("customers", "periods", default=CRISP, high=1)
    return_rate_high: Floats = quantity("customers", "periods", default=CRISP, high=1)
    customer_to_collection_cost: Floats = _transport("customer_to_collection", "cost")
    customer_to_collection_impact: Floats = _transport("customer_to_collection", "impact")

    collection_centres: Names = names(optional=True)
    collection_centre_existing: Flags = _existing("collection_centres")
    collection_centre_fixed_cost: Floats = _signed("collection_centres", key="fixed_cost")
    collection_centre_fixed_jobs: Floats = _single("collection_centres", "fixed_jobs")
    collection_centre_variable_jobs: Floats = _single("collection_centres", "variable_jobs")
    collection_centre_capacity: Floats = _by_period("collection_centres", "capacity")
    collection_centre_capacity_low: Floats = _by_period("collection_centres", "capacity_low")
    collection_centre_capacity_high: Floats = _by_period("collection_centres", "capacity_high")
    collection_to_disposal_cost: Floats = _transport("collection_to_disposal", "cost")
    collection_to_disposal_impact: Floats = _transport("collection_to_disposal", "impact")
    collection_to_recycling_cost: Floats = _transport("collection_to_recycling", "cost")
    collection_to_recycling_impact: Floats = _transport("collection_to_recycling", "impact")
    collection_to_repair_cost: Floats = _transport("collection_to_repair", "cost")
    collection_to_repair_impact: Floats = _transport("collection_to_repair", "impact")

    disposal_centres: Names = names(optional=True)
    disposal_centre_existing: Flags = _existing("disposal_centres")
    disposal_centre_fixed_cost: Floats = _signed("disposal_centres", key="fixed_cost")
    disposal_centre_fixed_jobs: Floats = _single("disposal_centres", "fixed_jobs")
    disposal_centre_variable_jobs: Floats = _single("disposal_centres", "variable_jobs")
    disposal_centre_unit_impact: Floats = _signed("disposal_centres", key="unit_impact")
    disposal_centre_unit_cost: Floats = _signed("disposal_centres", "periods", key="unit_cost")
    disposal_centre_capacity: Floats = _by_period("disposal_centres", "capacity")
    disposal_centre_capacity_low: Floats = _by_period("disposal_centres", "capacity_low")
    disposal_centre_capacity_high: Floats = _by_period("disposal_centres", "capacity_high")

    recycling_centres: Names = names(optional=True)
    recycling_centre_existing: Flags = _existing("recycling_centres")
    recycling_centre_fixed_cost: Floats = _signed("recycling_centres", key="fixed_cost")
    recycling_centre_fixed_jobs: Floats = _single("recycling_centres", "fixed_jobs")
    recycling_centre_variable_jobs: Floats = _single("recycling_centres", "variable_jobs")
    recycling_centre_unit_cost: Floats = _signed("recycling_centres", "periods", key="unit_cost")
    recycling_centre_capacity: Floats = _by_period("recycling_centres", "capacity")
    recycling_centre_capacity_low: Floats = _by_period("recycling_centres", "capacity_low")
    recycling_centre_capacity_high: Floats = _by_period("recycling_centres", "capacity_high")
    recycling_to_supplier_cost: Floats = _transport("recycling_to_supplier", "cost")
    recycling_to_supplier_impact: Floats = _transport("recycling_to_supplier", "impact")

    repair_centres: Names = names(optional=True)
    repair_centre_existing: Flags = _existing("repair_centres")
    repair_centre_fixed_cost: Floats = _signed("repair_centres", key="fixed_cost")
    repair_centre_fixed_jobs: Floats = _single("repair_centres", "fixed_jobs")
    repair_centre_variable_jobs: Floats = _single("repair_centres", "variable_jobs")
    repair_centre_unit_cost: Floats = _signed("repair_centres", "periods", key="unit_cost")
    repair_centre_capacity: Floats = _by_period("repair_centres", "capacity")
    repair_centre_capacity_low: Floats = _by_period("repair_centres", "capacity_low")
    repair_centre_capacity_high: Floats = _by_period("repair_centres", "capacity_high")
    repair_to_distributor_cost: Floats = _transport("repair_to_distributor", "cost")
    repair_to_distributor_impact: Floats = _transport("repair_to_distributor", "impact")

    max_open_suppliers: float = quantity(default=NO_LIMIT, whole=True)
    max_open_plants: float = quantity(default=NO_LIMIT, whole=True)
    max_open_distributors: float = quantity(default=NO_LIMIT, whole=True)
    max_open_collection_centres: float = quantity(default=NO_LIMIT, whole=True)
    max_open_disposal_centres: float = quantity(default=NO_LIMIT, whole=True)
    max_open_recycling_centres: float = quantity(default=NO_LIMIT, whole=True)
    max_open_repair_centres: float = quantity(default=NO_LIMIT, whole=True)

    min_membership: float = quantity(default=0.5, high=1)
    low_weight: float = quantity(default=1)
    likely_weight: float = quantity(default=4)
    high_weight: float = quantity(default=1)

    @property
    def objectives(self) -> dict[str, str]:
        offered = OBJECTIVES | (PRINTED_OBJECTIVES if self._has_printed_spreads else {})
        return {name: sense for name, sense in offered.items() if name not in self._undefined}

    def _chosen(self, objectives: Sequence[str] | None, preset: str = "default") -> Objectives:
        chosen = self._default_objectives(preset) if objectives is None else objectives
        for name in map(str.strip, chosen.split(",")) if isinstance(chosen, str) else chosen:
            if isinstance(name, str) and name in self._undefined:
                raise InputError(
                    f"{self._undefined[name]}, but the objective {name} divides variable_jobs by "
                    f"it; change that, or choose among {', '.join(self.objectives)}"
                )
        return super()._chosen(chosen, preset)

    def _names(self, kind: str) -> Names:
        members: Names = getattr(self, f"{kind}s")
        return members

    def _of(self, owner: str, key: str) -> Floats:
        """A quantity of a kind of facility, or of a link."""
        values: Floats = getattr(self, f"{owner}_{key}")
        return values

    def _most_open(self, kind: str) -> int:
        return int(min(getattr(self, f"max_open_{kind}s"), len(self._names(kind))))

    def _is_existing(self, kind: str) -> Flags:
        flags: Flags = getattr(self, f"{kind}_existing")
        return flags

    @cached_property
    def _existing_table(self) -> Flags:
        """By facility."""
        return np.concatenate([self._is_existing(kind) for kind in FACILITIES])

    @cached_property
    def _has_arc(self) -> dict[str, Flags]:
        """By link, origin and destination."""
        return {
            link: (self._of(link, "cost") != NO_ARC) & (self._of(link, "impact") != NO_ARC)
            for link in LINKS
        }

    @cached_property
    def _arc_table(self) -> Flags:
        """By arc: whether it exists."""
        return np.concatenate([flags.ravel() for flags in self._has_arc.values()])

    @cached_property
    def _numbering(self) -> Numbering:
        places = {kind: self._names(kind) for kind in KINDS}
        return Numbering(self.periods, places, self._most_open("supplier"), self.supplier_existing)

    @cached_property
    def _ratios(self) -> dict[str, Floats]:
        """By kind and period: the shares of a collection centre's intake."""
        totals = self.disposal_ratio + self.recycling_ratio + self.repair_ratio
        divisors = np.where((np.abs(totals - 1) > RATIO_NOISE) & (totals > 0), totals, 1)
        return {kind: getattr(self, ratio) / divisors for kind, ratio in RATIOS.items()}

    def _fuzzy_number(self, name: str) -> tuple[Floats, Floats, Floats]:
        likely, low, high = (getattr(self, name + suffix) for suffix in ("", "_low", "_high"))
        return np.where(low == CRISP, likely, low), likely, np.where(high == CRISP, likely, high)

    def _crisp(self, name: str) -> Floats:
        """The value that stands for a triangular fuzzy number in the constraints."""
        low, likely, high = (np.where(x == NO_LIMIT, 0, x) for x in self._fuzzy_number(name))
        skew = self.high_weight * (high - likely) - self.low_weight * (likely - low)
        weight = self.low_weight + self.likely_weight + self.high_weight
        shift = (1 - self.min_membership) * skew / weight
        crisp: Floats = np.maximum(getattr(self, name) + shift, 0)
        return crisp

    @cached_property
    def _capacities(self) -> dict[str, Floats]:
        return {kind: self._crisp(f"{kind}_capacity") for kind in FACILITIES}

    @cached_property
    def _capacity_table(self) -> Floats:
        """By period and facility."""
        return np.concatenate(list(self._capacities.values())).T

    @cached_property
    def _demands(self) -> Floats:
        return self._crisp("demand")

    @cached_property
    def _returns(self) -> Floats:
        return self._demands * self._crisp("return_rate")

    @cached_property
    def _needs(self) -> dict[str, Floats]:
        """What all facilities of a kind handle together in each period. No plan changes it."""
        demand, returned = self._demands.sum(axis=0), self._returns.sum(axis=0)
        needs = {kind: ratio * returned for kind, ratio in self._ratios.items()}
        made = np.maximum(demand - needs["repair_centre"], 0)
        needs |= {"supplier": made, "plant": made}
        return needs | {"distributor": demand, "collection_centre": returned}

    def _employs(self, kind: str) -> Flags:
        """Where and when throughput can give jobs."""
        return (self._of(kind, "variable_jobs")[:, None] > 0) & (self._of(kind, "capacity") > 0)

    @cached_property
    def _has_printed_spreads(self) -> bool:
        """The printed forms divide by both spreads of every capacity that gives jobs."""
        spreads = []
        for kind in STAFFED:
            low, likely, high = (
                x[self._employs(kind)] for x in self._fuzzy_number(f"{kind}_capacity")
            )
            spreads.append((low < likely) & (likely < high))
        return any(map(len, spreads)) and all(map(np.all, spreads))

    @cached_property
    def _undefined(self) -> dict[str, str]:
        """The objectives that cannot be computed, each with a capacity that is the cause."""
        causes: dict[str, str] = {}
        of_jobs = [name for name in OBJECTIVES | PRINTED_OBJECTIVES if name.startswith("jobs")]
        for kind in STAFFED:
            name, tiny = f"{kind}_capacity", f"is below {LEAST_CAPACITY:g}"
            low, likely, _ = self._fuzzy_number(name)
            for key, faulty, fault, objectives in (
                (name, likely == NO_LIMIT, "is missing", of_jobs),
                (name, likely < LEAST_CAPACITY, tiny, of_jobs),
                (f"{name}_low", low < LEAST_CAPACITY, tiny, ["jobs_upside"]),
            ):
                if place := self._first_place(key, faulty & self._employs(kind)):
                    causes = dict.fromkeys(objectives, f"{place} {fault}") | causes
        return causes

    def _validate(self) -> None:
        if self.low_weight + self.likely_weight + self.high_weight == 0:
            raise InputError("low_weight, likely_weight and high_weight are all 0")
        for name in ("demand", "return_rate", *(f"{kind}_capacity" for kind in FACILITIES)):
            low, likely, high = self._fuzzy_number(name)
            unlimited = (likely == NO_LIMIT) & ((low < NO_LIMIT) | (high < NO_LIMIT))
            self._refuse(name, unlimited, "is missing, though its low or high value is given")
            self._refuse(f"{name}_low", low > likely, "is above the likely value")
            self._refuse(f"{name}_high", high < likely, "is below the likely value")
        totals = self.disposal_ratio + self.recycling_ratio + self.repair_ratio
        wrong = (np.abs(totals - 1) > _RATIO_TOLERANCE + RATIO_NOISE) & self._returns.any(axis=0)
        for period in np.flatnonzero(wrong):
            raise InputError(
                f"periods[{period}] {self.periods[period]!r}: disposal_ratio, recycling_ratio and "
                f"repair_ratio sum to {number(totals[period])}, not 1"
            )

    def _first_place(self, name: str, faulty: Flags) -> str | None:
        if not faulty.any():
            return None
        spec: Quantity = specs(self, Quantity)[name]
        axes = [getattr(self, each) for each in spec.sets]
        return spec.place(spec.key or name, axes, np.argwhere(faulty)[0].tolist())

    def _refuse(self, name: str, faulty: Flags, fault: str) -> None:
        if place := self._first_place(name, faulty):
            raise InputError(f"{place} {fault}")
