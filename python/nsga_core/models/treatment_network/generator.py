"""Random instances, in the ranges of the tables of Seidi et al. 2017."""

from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_count
from nsga_core._typing import Floats
from nsga_core.models.base.schema import Names, numbered, require_generable
from nsga_core.models.treatment_network import published

SIZES = {"sources": 10, "centres": 8, "treatment_centres": 36, "types": 4, "classes": 3}
PAPER_SIZES = ((2, 3, 18, 4, 3),)
#: Limits grow with the waste, so that it fills at most about this share of all centres.
_FILLED = 0.25


def random_data(
    rng: np.random.Generator,
    is_paper: bool,
    sources: int,
    centres: int,
    treatment_centres: int,
    types: int,
    classes: int,
) -> dict[str, Any]:
    plants = treatment_centres
    counts = {"sources": sources, "centres": centres, "types": types, "classes": classes}
    for name, count in counts.items():
        require_count(name, count, 1)
    if plants < classes:
        raise InputError(f"treatment_centres must be at least {classes}, one for each class")
    require_generable(2 * (sources + plants) * centres * types + classes * plants)

    def draw(low: int, high: int, *shape: int) -> Floats:
        return rng.integers(low, high, shape, endpoint=True).astype(np.float64)

    data: dict[str, Any] = _classes(rng, classes, plants) | {
        "waste_types": numbered("W", types),
        "container_size": draw(100, 1000, types),
        "revenue": draw(10, 100, classes, types),
        "sources": numbered("S", sources),
        "amount_by_centre": draw(1000, 9000, sources, centres, types),
        "assignment_cost": draw(10, 100, sources, centres),
        "collection_emissions": draw(10, 100, sources, centres, types),
        "collection_centres": numbered("C", centres),
        "collection_building_cost": draw(10, 100, centres),
        "container_cost": draw(10, 100, centres, types),
        "max_containers": draw(100, 1000, centres, types),
        "distance": draw(10, 100, centres, plants),
        # Half the usual range each, so that together they leave a profit, as the paper reports.
        "transport_cost": draw(5, 50, centres, plants, types),
        "treatment_cost": draw(5, 50, plants, types),
        "transport_emissions": draw(10, 100, centres, plants, types),
        "treatment_building_cost": draw(10, 100, plants),
        "capacity": draw(10_000, 30_000, plants, types),
        "treatment_emissions": draw(10, 100, plants, types),
    }
    if is_paper:
        published.overwrite(data)
    else:
        _scale_limits(data)
    data["coverage_radius"] = float(draw(40, 70))
    data["budget"] = np.ceil(rng.uniform(0.4, 0.7) * data["treatment_building_cost"].sum())
    _admit_a_plan(data)
    return data


def _classes(rng: np.random.Generator, classes: int, plants: int) -> dict[str, Any]:
    names: Names
    if classes == len(published.CLASSES):
        names, letters = published.CLASSES, ["P", "T", "B"]
        share, weights = np.array(published.SHARES), np.array(published.CLASS_SIZES)
    else:
        names = numbered("K", classes)
        letters = [f"{name}-" for name in names]
        parts, weights = rng.integers(2, 6, classes), np.ones(classes, int)
        share = parts / parts.sum()
    sizes = np.diff(plants * np.cumsum(weights) // weights.sum(), prepend=0)
    if not sizes.all():
        sizes = np.bincount(np.arange(plants) % classes)
    return {
        "classes": names,
        "share": share,
        "treatment_centres": [
            name for pair in zip(letters, sizes.tolist(), strict=True) for name in numbered(*pair)
        ],
        "treatment_class": np.repeat(np.arange(classes), sizes),
    }


def _scale_limits(data: dict[str, Any]) -> None:
    def scaled(limits: Floats, need: Floats) -> Floats:
        factor: Floats = np.maximum(need / (_FILLED * limits.sum(axis=0)), 1)
        return np.ceil(limits * factor)

    waste = data["amount_by_centre"].mean(axis=1).sum(axis=0)
    data["max_containers"] = scaled(data["max_containers"], waste / data["container_size"])
    for number, share in enumerate(data["share"]):
        members = data["treatment_class"] == number
        data["capacity"][members] = scaled(data["capacity"][members], share * waste)


def _admit_a_plan(data: dict[str, Any]) -> None:
    """Raise limits as far as one plan needs, in which the centres take turns to serve a source."""
    sources, centres, types = data["amount_by_centre"].shape
    centre_of, intake = np.arange(sources) % centres, np.zeros((centres, types))
    np.add.at(intake, centre_of, data["amount_by_centre"][np.arange(sources), centre_of])
    containers = np.ceil(intake / data["container_size"])
    data["max_containers"] = np.maximum(data["max_containers"], containers)
    costs, spent = data["treatment_building_cost"], 0.0
    for number, share in enumerate(data["share"]):
        plants = np.flatnonzero(data["treatment_class"] == number)
        plants = plants[np.argsort(costs[plants], kind="stable")]
        distance = data["distance"][: min(sources, centres), plants]
        data["coverage_radius"] = max(data["coverage_radius"], distance.min(axis=1).max())
        need = np.ceil(share * intake.sum(axis=0))
        data["capacity"][plants[0]] += np.maximum(need - data["capacity"][plants].sum(axis=0), 0)
        is_short = (np.cumsum(data["capacity"][plants], axis=0) < need).any(axis=1)
        built = np.arange(len(plants)) <= is_short.sum()
        built[(distance <= data["coverage_radius"]).argmax(axis=1)] = True
        spent += costs[plants[built]].sum()
    data["budget"] = max(data["budget"], spent)
