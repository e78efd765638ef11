"""A decision as a user words it: a method, weights and limits, on criteria with names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_choice, require_number
from nsga_core._typing import Floats
from nsga_core.analysis.decisions import entropy_weights, knee_scores, saw, topsis
from nsga_core.io.decimals import typed_number
from nsga_core.io.tables import match_title
from nsga_core.kernels import nondominated_rank
from nsga_core.search.population import spans

METHODS = ("topsis", "saw", "knee")
_LIMIT = re.compile(r"(.+?)\s*(<=|>=|≤|≥|\sat most\s|\sat least\s)\s*([^<>=]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Limit:
    column: str
    at_most: bool
    value: float

    @staticmethod
    def parse(text: str) -> "Limit":
        if not (parts := _LIMIT.fullmatch(text.strip())):
            raise InputError(f"a limit reads like 'cost <= 900' or 'jobs at least 5', not {text!r}")
        at_most = parts[2].strip().lower() in ("<=", "≤", "at most")
        return Limit(parts[1], at_most, typed_number(parts[3]))

    def __str__(self) -> str:
        return f"{self.column} at {'most' if self.at_most else 'least'} {self.value:,.12g}"


class NothingWithinLimitsError(InputError):
    pass


@dataclass(frozen=True)
class Shortlist:
    """The rows within the limits, best first."""

    rows: list[int]
    scores: list[float]
    method: str


@dataclass(frozen=True)
class Decision:
    method: str = "topsis"
    #: "equal", "entropy", a number for each criterion, or numbers by name.
    weights: Any = "equal"
    limits: Sequence[Limit] = ()
    by_range: bool = False

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        if hasattr(self.weights, "items"):  # a Series, too, goes by its labels
            is_named = all(isinstance(key, str) for key, _ in self.weights.items())
            weights = dict(self.weights.items())
            object.__setattr__(self, "weights", weights if is_named else list(weights.values()))
        elif isinstance(self.weights, np.ndarray):
            object.__setattr__(self, "weights", self.weights.tolist())
        if isinstance(self.weights, str):
            require_choice("weights", self.weights, ("equal", "entropy"))
        if self.method == "knee" and self.weights != "equal":
            raise InputError("the knee takes no weights")

    def choose(
        self, columns: Mapping[str, Floats], criteria: Sequence[str], maximize: Sequence[bool]
    ) -> Shortlist:
        """Limits may be on any of the columns."""
        rows = np.arange(len(columns[criteria[0]]))
        for limit in self.limits:
            values = columns[match_title(limit.column, list(columns))][rows]
            kept = values <= limit.value if limit.at_most else values >= limit.value
            if not kept.any():
                nearest = values.min() if limit.at_most else values.max()
                others = "" if limit is self.limits[0] else " within the earlier limits"
                raise NothingWithinLimitsError(
                    f"no point has {limit}; the nearest{others} has {nearest:,.12g}"
                )
            rows = rows[kept]
        A = np.column_stack([columns[name][rows] for name in criteria])
        if self.method == "knee":
            scores, words = knee_scores(A, maximize=maximize), "the knee"
        else:
            scores, words = self._weighted_scores(A, criteria, maximize)
        # A criterion without weight still breaks ties.
        order = np.lexsort((nondominated_rank(A, maximize=maximize), -scores))
        return Shortlist(rows[order].tolist(), scores[order].tolist(), words)

    def _weighted_scores(
        self, A: Floats, criteria: Sequence[str], maximize: Sequence[bool]
    ) -> tuple[Floats, str]:
        # Shares of a column's sum or maximum mean nothing where values are negative.
        signed = bool((A < 0).any())
        by_range = self.by_range or (signed and self.method == "saw")
        weights = self.given_weights(criteria)
        if self.weights == "entropy":
            low, high = A.min(axis=0), A.max(axis=0)
            gains = np.where(maximize, A - low, high - A) / spans(low, high)
            weights = entropy_weights(gains if signed or self.by_range else A)
        if self.method == "saw":
            scores = saw(A, weights, maximize=maximize, normalize="range" if by_range else "ratio")
        else:
            scale: Any = "range" if by_range else "vector"
            scores = topsis(A, weights, maximize=maximize, normalize=scale)
        shares = ", ".join(
            f"{n} {w:.3g}" for n, w in zip(criteria, weights / weights.sum(), strict=True)
        )
        words = f"{self.method.upper()}{' on ranges' if by_range else ''}, with "
        return scores, f"{words}{'entropy ' * (self.weights == 'entropy')}weights {shares}"

    def given_weights(self, criteria: Sequence[str]) -> Floats:
        """A criterion that is left out of weights by name has none."""
        weights = [1] * len(criteria) if isinstance(self.weights, str) else self.weights
        if isinstance(weights, Mapping):
            named = {match_title(name, criteria): weight for name, weight in weights.items()}
            weights = [named.get(name, 0) for name in criteria]
        if not isinstance(weights, Sequence) or len(weights) != len(criteria):
            raise InputError(f"there must be a weight for each of {', '.join(criteria)}")
        values = np.array(
            [
                require_number("a weight", typed_number(w) if isinstance(w, str) else w)
                for w in weights
            ]
        )
        if not values.any():
            raise InputError("at least one of the weights must be above zero")
        return values
