"""The table of gaps to best-known values: for each instance and algorithm, and over the set."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from nsga_core.study.assessment import Assessment
from nsga_core.study.comparisons import ALL_INSTANCES, Rows
from nsga_core.study.instance_files import some_of


def best_plan_stem(instance: int, algorithm: int) -> str:
    """Both count from 1."""
    return f"plans/{instance}-best-{algorithm}"


def _known(rows: Rows, column: str) -> list[Any]:
    return [row[column] for row in rows if row.get(column) is not None]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None


def gap_table(assessments: Sequence[Assessment], algorithms: Sequence[str]) -> Rows:
    """Instances without a best-known value are left out, also of the means over the set."""
    rows = [
        _instance_row(found, name, best_plan_stem(number, place))
        for number, found in enumerate(assessments, 1)
        if found.case.best_known
        for place, name in enumerate(algorithms, 1)
    ]
    groups = ([row for row in rows if row["algorithm"] == name] for name in algorithms)
    return rows + [_set_row(group) for group in groups if group]


def _instance_row(found: Assessment, algorithm: str, plan_stem: str) -> dict[str, Any]:
    case, best = found.case, found.best.get(algorithm)
    assert case.best_known
    runs = [row for row in found.runs if row["algorithm"] == algorithm]
    gaps = _known(runs, "gap")
    return {
        "instance": case.name,
        "algorithm": algorithm,
        "objective": case.objectives.names[0],
        "best_known": case.best_known.value,
        "best": best and best.value,
        "best_gap": min(gaps, default=None),
        "mean_gap": _mean(gaps),
        "runs": len(gaps),
        "missing": len(found.samples["gap"][algorithm]) - len(gaps),
        "seconds": _mean(_known(runs, "seconds")),
        "peak_memory": max(_known(runs, "peak_memory"), default=None),
        "plan": f"{plan_stem}.json" if best and best.plan else None,
    }


def _set_row(rows: Rows) -> dict[str, Any]:
    # A mean without the instances on which an algorithm found nothing would favour it.
    covers_set = all(row["runs"] for row in rows)
    return (
        dict.fromkeys(rows[0])
        | {"instance": ALL_INSTANCES, "algorithm": rows[0]["algorithm"]}
        | {key: _mean(_known(rows, key)) for key in ("best_gap", "mean_gap") if covers_set}
        | {key: sum(_known(rows, key)) for key in ("runs", "missing")}
        | {"seconds": _mean(_known(rows, "seconds"))}
        | {"peak_memory": max(_known(rows, "peak_memory"), default=None)}
    )


def negative_gap_notes(gaps: Rows) -> list[str]:
    beaten = (row for row in gaps if row["best_known"] and (row["best_gap"] or 0) < 0)
    if not (names := list(dict.fromkeys(row["instance"] for row in beaten))):
        return []
    return [
        f"the gap is negative on {some_of(names)}. That may be a new best value, but more likely "
        "the best-known one is for another rounding of distances, or other constraints"
    ]
