"""The single-objective problems that the methods are made of. Everything here is minimised."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats, Indices
from nsga_core.exact.highs import EASE, Answer, Limit
from nsga_core.exact.parts import SplittingSolver
from nsga_core.exact.program import Program
from nsga_core.search.task import Objectives

#: The relative gap up to which a solution counts as proven.
PROVEN_GAP = 1e-6


@dataclass(frozen=True)
class Solution:
    """Kept sparse, since a front of dense ones would outgrow the program."""

    used: Indices
    amounts: Floats
    values: Floats

    def dense(self, size: int) -> Floats:
        x = np.zeros(size)
        x[self.used] = self.amounts
        return x


@dataclass(frozen=True)
class Outcome:
    solution: Solution | None
    bound: float
    gap: float
    #: Whether the solution is proven best or, without one, that there is none.
    settled: bool

    def after(self, earlier: "Outcome") -> "Outcome":
        """This stage of a lexicographic solve, with the doubts of the one before."""
        proven = self.settled and earlier.settled and self.solution is not None
        gap = max(self.gap, earlier.gap) if self.gap < math.inf else earlier.gap
        return Outcome(self.solution or earlier.solution, earlier.bound, gap, proven)


def relative_gap(value: float, bound: float, size: float = 0.0) -> float:
    """`size` is that of the terms of the value, which may cancel out."""
    scale = max(abs(value), 1e-3 * size)
    return 0.0 if value - bound <= 1e-9 else (value - bound) / scale if scale else math.inf


class Subproblems:
    """Remembers every solution, to start from, and every settled problem, to skip."""

    def __init__(self, program: Program, objectives: Objectives, deadline: float) -> None:
        self.program, self.objectives, self.deadline = program, objectives, deadline
        self.on_improving: Callable[[Floats], None] = lambda x: None
        self.solves = 0
        self.matrix = program._matrix()
        self._solver = SplittingSolver(self.matrix)
        sums = [program.objective(name) for name in objectives.names]
        self._costs = np.array([s._dense(program.size) for s in sums]) * objectives.signs[:, None]
        self._constants = np.array([s.constant for s in sums]) * objectives.signs
        self._divisors = {
            column: (program.divisor(name)._dense(program.size), program.divisor(name).constant)
            for column, name in enumerate(objectives.names)
            if name in program._divisors
        }
        self.ratios = list(self._divisors)
        self.linear = [column for column in range(len(objectives)) if column not in self.ratios]
        self._known: list[Solution] = []
        self._settled: dict[bytes, Outcome] = {}

    def remember(self, x: Floats) -> Solution:
        values = (self._costs * x).sum(axis=1) + self._constants
        for column, (coefficients, constant) in self._divisors.items():
            divisor = (coefficients * x).sum() + constant
            values[column] = values[column] / divisor if divisor > 1e-9 else 0
        used = np.flatnonzero(x).astype(np.int32)
        self._known.append(Solution(used, x[used], values))
        return self._known[-1]

    def best(self, column: int, limits: Floats, seconds: float, *, ties: bool = False) -> Outcome:
        """The least of one objective, with each objective at most its limit.

        `ties` says that the limits are proven lexicographic optima.
        """
        if column in self.ratios:
            return self._least_ratio(column, limits, monotonic() + seconds)
        return self.weighted(np.eye(len(limits))[column], limits, seconds, ties=ties)

    def weighted(
        self, weights: Floats, limits: Floats, seconds: float, *, ties: bool = False
    ) -> Outcome:
        """The least weighted sum, in which ratios can have no part."""
        costs = (self._costs * weights[:, None]).sum(axis=0)
        start = self._start(weights, limits)
        constant = float((self._constants * weights).sum())
        key = weights.tobytes() + limits.tobytes()
        rows = [replace(row, is_least=ties and not self.ratios) for row in self._rows(limits)]
        return self._solve(key, costs, constant, rows, start, seconds)

    def _start(self, weights: Floats, limits: Floats) -> Solution | None:
        within = [each for each in self._known if meets(each.values, limits)]
        return min(within, key=lambda each: (each.values * weights).sum(), default=None)

    def _excess(self, column: int, ratio: float) -> tuple[Floats, float]:
        """Numerator - ratio * divisor, which is negative just where the objective is less."""
        coefficients, constant = self._divisors[column]
        costs = self._costs[column] - ratio * coefficients
        costs[np.abs(costs) <= 1e-13 * np.abs(self._costs[column])] = 0
        return costs, self._constants[column] - ratio * constant

    def _rows(self, limits: Floats) -> list[Limit]:
        rows = []
        for column in np.flatnonzero(limits < math.inf).tolist():
            limit = limits[column] + EASE * abs(limits[column])
            if column in self.ratios:
                coefficients, constant = self._excess(column, limit)
                coefficients[np.abs(coefficients) <= 1e-9 * np.abs(self._costs[column])] = 0
                rows.append(Limit(coefficients, -constant))
            else:
                rows.append(Limit(self._costs[column], limit - self._constants[column]))
        return rows

    def _solve(
        self,
        key: bytes,
        costs: Floats,
        constant: float,
        rows: Sequence[Limit],
        start: Solution | None,
        seconds: float,
    ) -> Outcome:
        if key in self._settled:
            return self._settled[key]
        until = min(monotonic() + seconds, self.deadline)
        first = None if start is None else start.dense(self.program.size)
        answer = Answer(None, -math.inf, finished=False)
        if monotonic() < until:
            self.solves += 1
            answer = self._solver.minimise(
                costs,
                rows,
                first,
                until=until,
                until_any=until if self._known else self.deadline,
                on_improving=self.on_improving,
            )
        x = first if answer.x is None else answer.x
        if x is None:
            outcome = Outcome(None, answer.bound + constant, math.inf, answer.finished)
        else:
            value, size = float((costs * x).sum()) + constant, float(np.abs(costs * x).sum())
            bound = answer.bound + constant
            if bound > value + PROVEN_GAP * max(size, 1):
                bound = -math.inf  # a solution in hand refutes it, so rounding has misled HiGHS
            gap = relative_gap(value, bound, size)
            solution = start if answer.x is None else self.remember(x)
            outcome = Outcome(
                solution, min(bound, value), gap, answer.finished and gap <= PROVEN_GAP
            )
        if answer.finished or answer.failed:
            self._settled[key] = outcome
        return outcome

    def _least_ratio(self, column: int, limits: Floats, until: float) -> Outcome:
        """Dinkelbach's method: look for a solution below the best ratio until there is none."""
        key, rows = b"ratio %d " % column + limits.tobytes(), self._rows(limits)
        best = self._start(np.eye(len(limits))[column], limits)
        if best is None:
            first = self._solve(key, *self._excess(column, 0), rows, None, until - monotonic())
            if (best := first.solution) is None:
                return Outcome(None, -math.inf, math.inf, first.settled)
        coefficients, constant = self._divisors[column]
        idle = [*rows, Limit(coefficients, -constant)]
        # A divisor of 0 has no excess at any ratio, so the method itself would overlook it.
        zero = self._solve(key + b"0", 0 * coefficients, 0, idle, None, until - monotonic())
        if zero.solution is not None and best.values[column] > 0:
            best = zero.solution
        while True:
            ratio = float(best.values[column])
            costs, offset = self._excess(column, ratio)
            name = key + repr(ratio).encode()
            step = self._solve(name, costs, offset, rows, best, until - monotonic())
            assert step.solution is not None
            if step.solution.values[column] >= ratio - 1e-9 * abs(ratio):
                break
            best = step.solution
        size = np.abs(self._costs[column, best.used] * best.amounts).sum()
        proven = zero.settled and step.bound >= -PROVEN_GAP * max(size, 1e-3)
        bound = ratio if proven else min(self._least_conceivable(column), ratio)
        return Outcome(best, bound, relative_gap(ratio, bound), bool(proven))

    def _least_conceivable(self, column: int) -> float:
        """A ratio of sums with no negative term is at least the least ratio of its terms."""
        coefficients, constant = self._divisors[column]
        top = np.append(self._costs[column], self._constants[column])
        bottom = np.append(coefficients, constant)
        signed = np.append(self.matrix.low < 0, False) & ((top != 0) | (bottom != 0))
        if (top < 0).any() or (bottom < 0).any() or signed.any():
            return -math.inf
        return float((top[bottom > 0] / bottom[bottom > 0]).min(initial=math.inf))


def meets(values: Floats, limits: Floats) -> bool:
    return bool((values <= limits + 10 * EASE * np.abs(values)).all())


def require_objectives(program: Program, names: Sequence[str]) -> None:
    for name in names:
        if name not in program._objectives:
            raise InputError(f"the MILP does not state the objective {name!r}")
