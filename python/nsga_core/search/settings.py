"""A method in plain values: what a settings file, a study's entry and a tuning run all hold."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, require_choice
from nsga_core._typing import PathLike
from nsga_core.io.documents import naming
from nsga_core.io.toml import read_toml, section, text_of
from nsga_core.search import algorithms
from nsga_core.search.adaptive import AdaptiveRate
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.auto.algorithm import Auto
from nsga_core.search.baselines import MOEAD, SMSEMOA, SPEA2
from nsga_core.search.budget import Budget
from nsga_core.search.task import Task

EXACT = "exact"
ALGORITHMS: dict[str, type[Algorithm]] = {
    kind.__name__: kind
    for kind in (
        *(Auto, algorithms.NSGA2, algorithms.NRGA, algorithms.NSGA3, algorithms.RNSGA2),
        *(SMSEMOA, MOEAD, SPEA2),
        *(algorithms.WeightedSum, algorithms.GoalProgramming, algorithms.GoalAttainment),
    )
}
BUDGETS = ("generations", "evaluations", "seconds")
_SEARCH_OPTIONS = (
    *("pop_size", "selection", "crossover_rate", "mutation_rate", "offspring"),
    *("eliminate_duplicates", "crowding", "epsilon", "reference_points", "directions", "weights"),
    *("neighbours", "decomposition", "points"),
)
_EXACT_OPTIONS = ("points", "method", "weights")
KEYS = ("preset", "algorithm", *BUDGETS, *_SEARCH_OPTIONS, "method")


def _plain(name: object) -> str:
    """NSGA-II is NSGA2."""
    return re.sub("[ _/-]", "", str(name).lower()).replace("iii", "3").replace("ii", "2")


def read_settings(source: PathLike | Mapping[str, Any]) -> dict[str, Any]:
    with naming("settings" if isinstance(source, Mapping) else source):
        given = source if isinstance(source, Mapping) else read_toml(Path(source))
        values = section(given, ["format_version", *KEYS])
    return {key: value for key, value in values.items() if key in KEYS}


def layered(*layers: Mapping[str, Any]) -> "Settings":
    """Later layers win. Any budget key discards the earlier ones, which would cut it short."""
    values: dict[str, Any] = {}
    for layer in layers:
        given = {key: value for key, value in layer.items() if key in KEYS and value is not None}
        if given.keys() & set(BUDGETS):
            values = {key: value for key, value in values.items() if key not in BUDGETS}
        values |= given
    return Settings(values)


@dataclass(frozen=True)
class Settings:
    values: Mapping[str, Any]

    @property
    def preset(self) -> str | None:
        return text_of("preset", self.values["preset"]).lower() if "preset" in self.values else None

    @property
    def is_exact(self) -> bool:
        return str(self.values.get("algorithm")).lower() == EXACT

    def budget(self, task: Task) -> Budget:
        given = Budget(*(self.values.get(key) for key in BUDGETS))
        return task.budget() if given == Budget() else given

    def exact_options(self) -> dict[str, Any]:
        return {key: self.values[key] for key in (*_EXACT_OPTIONS, "seconds") if key in self.values}

    def algorithm(self, task: Task) -> Algorithm:
        """The task's own, or one of another kind that keeps what the two kinds have in common."""
        if self.is_exact:
            raise InputError(
                "the exact method is not a search: use `nsga-core exact`, or solve_exact"
            )
        base, named = task.algorithm(), self.values.get("algorithm")
        if isinstance(named, Algorithm):
            base = named
        elif named is not None:
            spelt = {name.lower(): name for name in ALGORITHMS}.get(_plain(named), named)
            kind = ALGORITHMS[require_choice("algorithm", spelt, ALGORITHMS)]
            own = {f.name for f in fields(kind)} - {f.name for f in fields(Algorithm)}
            base = kind(**{name: getattr(base, name) for name in own if hasattr(base, name)})
        options = {
            k: v for k, v in self.values.items() if k not in ("preset", "algorithm", *BUDGETS)
        }
        for key in (key for key in options if not hasattr(base, key)):
            raise InputError(f"{key} is no option of {type(base).__name__}")
        if not isinstance(options.get("eliminate_duplicates", True), bool):
            raise InputError("eliminate_duplicates must be true or false")
        if isinstance(rate := options.get("crossover_rate"), Mapping) or rate == "adaptive":
            given = {} if rate == "adaptive" else section(rate, ("rates", "epoch", "floor"))
            options["crossover_rate"] = AdaptiveRate(**given)
        return replace(base, **options)
