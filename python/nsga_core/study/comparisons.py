"""Summaries, tests and rankings, from the table of runs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from nsga_core import analysis
from nsga_core._typing import Floats
from nsga_core.analysis.choosing import Decision

Rows: TypeAlias = list[dict[str, Any]]
#: By instance, indicator and algorithm: a value for each run, or NaN.
Samples: TypeAlias = dict[str, dict[str, dict[str, Floats]]]

#: Each test of two samples, and whether it pairs them.
TESTS = {
    "paired-t": (analysis.paired_t_test, True),
    "welch-t": (analysis.welch_t_test, False),
    "wilcoxon": (analysis.wilcoxon, True),
    "mann-whitney": (analysis.mann_whitney, False),
}
ALL_INSTANCES = "(all)"
LEVEL = 0.05
_FIGURES: dict[str, Any] = {"mean": np.mean, "median": np.median, "min": np.min, "max": np.max}


def _known(values: Floats) -> Floats:
    return np.asarray(values[~np.isnan(values)])


def summary(samples: Samples) -> Rows:
    rows = []
    for instance, indicators in samples.items():
        for indicator, algorithms in indicators.items():
            for algorithm, every in algorithms.items():
                values = _known(every)
                row = {"instance": instance, "algorithm": algorithm, "indicator": indicator}
                found = {k: float(f(values)) if len(values) else None for k, f in _FIGURES.items()}
                deviation = float(values.std(ddof=1)) if len(values) > 1 else None
                rows.append(
                    row
                    | {"runs": len(values), "missing": len(every) - len(values)}
                    | found
                    | {"sd": deviation}
                )
    return rows


def _means(samples: Samples) -> dict[str, dict[str, Floats]]:
    """By indicator and algorithm: a mean for each instance, or NaN where a run has no value."""
    means: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for indicators in samples.values():
        for indicator, algorithms in indicators.items():
            for algorithm, values in algorithms.items():
                means[indicator][algorithm].append(float(values.mean()))
    return {name: {a: np.array(v) for a, v in each.items()} for name, each in means.items()}


def tests(samples: Samples, names: Sequence[str], maximised: Mapping[str, bool]) -> Rows:
    """On each instance's runs, and on the instances' means.

    Holm's correction covers one test of one indicator, over all pairs and instances. The tests
    on the means are a family of their own.
    """
    families: dict[Any, Rows] = defaultdict(list)
    overall = [(ALL_INSTANCES, _means(samples))] if len(samples) > 1 else []
    for number, (instance, indicators) in enumerate([*overall, *samples.items()]):
        for indicator, algorithms in indicators.items():
            for name in names:
                head = {"instance": instance, "indicator": indicator, "test": name}
                family = families[number < len(overall), indicator, name]
                family += (head | row for row in _test(name, algorithms))
    for family in families.values():
        for row, p in zip(family, analysis.holm([row["p"] for row in family]), strict=True):
            first_is_better = (row["effect"] > 0) == maximised[row["indicator"]]
            better = row["first" if first_is_better else "second"] if p < LEVEL else ""
            row |= {"p_holm": float(p), "better": better}
    return [row for family in families.values() for row in family]


def _test(name: str, algorithms: Mapping[str, Floats]) -> Iterator[dict[str, Any]]:
    def row(first: str, second: str, size: int, found: Any) -> dict[str, Any]:
        return {"first": first, "second": second, "n": size, **vars(found)}

    def blocks(*samples: Floats) -> Floats:
        # The exact method's one run stands beside each of the others'.
        table = np.column_stack(np.broadcast_arrays(*samples))
        return np.asarray(table[~np.isnan(table).any(axis=1)])

    if name == "friedman":
        if min((table := blocks(*algorithms.values())).shape) > 1:
            yield row("", "", len(table), analysis.friedman(table))
        return
    test, is_paired = TESTS[name]
    for first, second in combinations(algorithms, 2):
        a, b = algorithms[first], algorithms[second]
        a, b = blocks(a, b).T if is_paired else (_known(a), _known(b))
        if min(len(a), len(b)) > 1:
            yield row(first, second, min(len(a), len(b)), test(a, b))


def ranking(
    samples: Samples,
    decision: Decision,
    criteria: Sequence[str],
    among: str,
    maximised: Mapping[str, bool],
) -> Rows:
    """Score the algorithms' means on each instance, or the instances' for each algorithm."""
    groups: dict[str, list[tuple[str, str, list[float]]]] = defaultdict(list)
    for instance, indicators in samples.items():
        for algorithm in indicators[criteria[0]]:
            # A mean of the feasible runs alone would favour an algorithm that seldom has any.
            means = [float(indicators[name][algorithm].mean()) for name in criteria]
            if not np.isnan(means).any():
                group = instance if among == "algorithms" else algorithm
                groups[group].append((instance, algorithm, means))
    rows = []
    for members in groups.values():
        columns = dict(zip(criteria, np.array([means for *_, means in members]).T, strict=True))
        choice = decision.choose(columns, criteria, [maximised[name] for name in criteria])
        for place, (member, score) in enumerate(zip(choice.rows, choice.scores, strict=True), 1):
            names = {"instance": members[member][0], "algorithm": members[member][1]}
            rows.append(names | {"place": place, "score": score, "method": choice.method})
    return rows
