"""The indicators of a study, by name. All see a front scaled to one instance's ideal and nadir."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from nsga_core import analysis
from nsga_core._errors import require_choice
from nsga_core._typing import Floats
from nsga_core.search.task import Objectives

REFERENCE_POINT = 1.1
USUAL = ["hypervolume", "igd_plus", "count", "spacing", "best", "seconds"]
USUAL_WITH_BEST_KNOWN = ["gap", "best", "seconds", "peak_memory"]

_ALONE: dict[str, Callable[[Floats], float]] = {
    "hypervolume": partial(analysis.hypervolume, ref=REFERENCE_POINT),
    "count": analysis.count,
    "spacing": analysis.spacing,
    "spacing_city_block": partial(analysis.spacing, kind="city-block"),
    "spacing_city_block_n": partial(analysis.spacing, kind="city-block-n"),
    "spacing_absolute": partial(analysis.spacing, kind="absolute"),
    "spacing_consecutive": partial(analysis.spacing, kind="consecutive"),
    "diversification": analysis.diversification,
    "maximum_spread": analysis.maximum_spread,
    "mean_ideal_distance": partial(analysis.mean_ideal_distance, ideal=0),
}
_AGAINST_REFERENCE = {"igd_plus": analysis.igd_plus, "additive_epsilon": analysis.additive_epsilon}
_HIGHER_IS_BETTER = ("hypervolume", "count", "diversification", "maximum_spread")
#: These depend on the machine and its load.
COUNTERS = ("seconds", "evaluations")


def columns(wanted: Sequence[Any], objectives: Objectives) -> list[str]:
    """ "best" stands for each objective's best value, in its own units."""
    best = [f"best_{name}" for name in objectives.names]
    known = [*_ALONE, *_AGAINST_REFERENCE, "best", *best, *COUNTERS, "gap", "peak_memory"]
    names = [require_choice("indicator", name, known) for name in wanted]
    return list(dict.fromkeys(each for n in names for each in (best if n == "best" else [n])))


def is_maximised(name: str, objectives: Objectives) -> bool:
    return name in _HIGHER_IS_BETTER or (
        objectives.senses.get(name.removeprefix("best_")) == "max" and name.startswith("best_")
    )


def measure(name: str, scaled: Floats, reference: Floats) -> float | None:
    """None where an empty front has no value that could be compared fairly."""
    if not len(scaled):
        return 0 if name in ("hypervolume", "count") else None
    value = _ALONE[name](scaled) if name in _ALONE else _AGAINST_REFERENCE[name](scaled, reference)
    return round(value, 9) + 0
