"""How published costs round and scale arcs, which the benchmark files themselves do not say."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nsga_core._errors import InputError, note
from nsga_core._typing import Floats
from nsga_core.models.base.instance import Instance
from nsga_core.models.base.report import Report, number
from nsga_core.models.waste_routing.data import RoutingData
from nsga_core.models.waste_routing.public_plans import PublishedPlan
from nsga_core.models.waste_routing.roads import ROUNDINGS

#: Rounding matters if it changes the mean arc by this share.
_NOTICEABLE = 0.02
#: Or if it changes the arcs between neighbours, which routes use, by this share in one direction.
_NOTICEABLE_BIAS = 0.05
_SAMPLED_PLACES = 60
#: Stated costs as multiples of ours: mixed fleets' are a hundredth, and some count thousandths.
_FACTORS = (1, 0.01, 1000)
#: Older costs were summed in single precision, and are off by up to this share.
_SINGLE_PRECISION = 5e-6


def note_assumed_rounding(data: RoutingData) -> None:
    """For a format whose users disagree on rounding, if that makes a difference here."""
    points = data._planar
    if points is None or data.distance is not None:
        return
    if data.distance_scale != 1:
        note(
            f"EXACT_2D gives distances, and so costs, {number(data.distance_scale)} times as large"
        )
        return
    sample = points[:: max(len(points) // _SAMPLED_PLACES, 1)]
    arcs = np.linalg.norm(sample[:, None] - sample, axis=2).ravel()
    change = np.abs([ROUNDINGS[data.rounding](arc) for arc in arcs.tolist()] - arcs).sum()
    if "time windows" in data._further_rules:
        usual = "'dimacs'" if len(data.depots) == 1 else "'none'"
        reason = f"published costs of such instances are mostly for {usual}"
    elif data.vehicle_types:
        reason = "published costs of mixed fleets are mostly for 'none'"
    elif (points % 1).any():
        reason = "the coordinates are not integers, which suggests 'none'"
    elif change > _NOTICEABLE * arcs.sum():
        reason = f"that changes the arcs by {100 * change / arcs.sum():.0f} %, unlike 'none'"
    elif abs(bias := _bias_of_short_arcs(data, points, sample)) > _NOTICEABLE_BIAS:
        reason = f"that changes the shortest arcs by {100 * bias:+.0f} %, unlike 'none'"
    else:
        return
    note(f"the rounding of distances is taken to be {data.rounding!r}, but {reason}; set rounding")


def _bias_of_short_arcs(data: RoutingData, points: Floats, sample: Floats) -> float:
    arcs = np.concatenate([np.sort(np.hypot(*(points - each).T))[1:3] for each in sample])
    rounded = sum(map(ROUNDINGS[data.rounding], arcs.tolist()))
    return float(rounded / arcs.sum() - 1) if arcs.any() else 0


def check_published(data: RoutingData, plan: PublishedPlan, *, any_rounding: bool) -> Report:
    """The report under the convention that gives the stated cost, or else under the instance's."""
    report = Instance.check(data, plan)
    if not (report.misstatements and plan.is_vrplib):
        return report
    stated, unstated = plan.objectives["cost"], replace(plan, objectives={})
    arcs = sum(len(route.customers) + 1 for route in plan.routes)
    for variant in _variants(data) if any_rounding else [data]:
        found = Instance.check(variant, unstated)
        cost, is_unrounded = found.objectives["cost"], variant.rounding == "none"
        for factor in _FACTORS if is_unrounded else (1,):
            # An integer is too coarse to show that the arcs were not whole.
            if factor <= 1 and plan.last_digit >= 1 and variant.rounding in ("none", "dimacs"):
                continue
            leeway = plan._leeway() + 1e-6
            if is_unrounded and factor >= 1:
                leeway += arcs / 2 if factor > 1 else _SINGLE_PRECISION * cost
            if abs(stated - factor * cost) <= leeway:
                scale = f", times {factor:g}" if factor != 1 else ""
                note(
                    f"the stated cost, {number(stated)}, is taken for the {number(cost)} that "
                    f"rounding {variant.rounding!r} gives{scale}; the plan is checked so"
                )
                return found
    return report


def _variants(data: RoutingData) -> Iterator[RoutingData]:
    for rounding in ("none", "dimacs", "nearest") if data.distance is None else ():
        try:
            yield replace(data, rounding=rounding, distance_scale=1)
        except InputError:
            continue  # no plan is feasible under that rounding
