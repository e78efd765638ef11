"""AUGMECON2 and the normalised weighted sum, on any number of minimised objectives."""

import itertools
import math
from collections.abc import Callable, Hashable
from time import monotonic

import numpy as np

from nsga_core._typing import Floats
from nsga_core.exact.subproblems import Outcome, Solution, Subproblems, meets

#: The reward for slack, with every objective divided by its range.
REWARD = 1e-4
#: How many bounds on a ratio are tried for each weight vector.
RATIO_STEPS = 11
#: How far a limit steps past a point, as a share of the objective's size. Less would be lost in the
#: solver's tolerance.
STEP = 1e-6
#: A front is continuous where this many steps in a row end right on their limit.
CONTINUOUS_STEPS = 4


class Method:
    """Reports each point as it is found, under a key by which a later one may replace it."""

    def __init__(
        self,
        problems: Subproblems,
        on_point: Callable[[Hashable, Outcome], None],
        on_bound: Callable[[int, float], None],
    ) -> None:
        self._problems, self._on_point, self._on_bound = problems, on_point, on_bound
        self._count = len(problems.objectives)
        self._free = np.full(self._count, math.inf)
        self._shortest = (problems.deadline - monotonic()) / 25
        self.infeasible = False
        self.complete = True
        #: Whether the points reported are proven to be all of the front.
        self.is_whole = False
        self.is_continuous = False

    def _share(self, parts: float) -> float:
        return max((self._problems.deadline - monotonic()) / parts, self._shortest)

    def _is_late(self) -> bool:
        late = monotonic() >= self._problems.deadline
        self.complete &= not late
        return late

    def in_rounds(self, solve_all: Callable[[], object]) -> None:
        """Give the time that is left over to the problems that ran out of theirs."""
        while True:
            self.complete, solves = True, self._problems.solves
            solve_all()
            if self.complete or self._is_late():
                return
            if self._problems.solves == solves or self._problems.deadline == math.inf:
                self.complete = True  # what is still unproven is so for numerical reasons
                return
            self._shortest *= 2

    def optima(self, spare: float = 0) -> list[Outcome]:
        """Each objective's own optimum, leaving `spare` equal shares of the time."""
        outcomes = []
        for column in range(self._count):
            seconds = self._share(self._count - column + spare)
            outcome = self._problems.best(column, self._free, seconds)
            self.complete &= outcome.settled
            if outcome.solution is None and outcome.settled:
                self.infeasible = True
                break
            self._on_bound(column, outcome.bound)
            # Until the ties are broken, another plan may dominate this one.
            alone = outcome.settled and self._count == 1
            self._on_point(column, Outcome(outcome.solution, outcome.bound, outcome.gap, alone))
            outcomes.append(outcome)
        return outcomes

    def payoff_table(self) -> Floats | None:
        """A row for each objective's lexicographic optimum. None if there is nothing between."""
        outcomes, rows = self.optima(spare=self._count > 1), []
        for column, outcome in enumerate(outcomes):
            limits, last = self._free.copy(), column
            for other in (c for c in range(self._count) if c != column):
                if outcome.solution is not None:
                    limits[last] = outcome.solution.values[last]
                    seconds = self._share((self._count - column) * (self._count - 1) + 2)
                    stage = self._problems.best(other, limits, seconds, ties=outcome.settled)
                    outcome, last = stage.after(outcome), other
            self._report(column, outcome)
            rows += [] if outcome.solution is None else [outcome.solution.values]
        if len(rows) < self._count:
            return None
        # One plan that is best in everything is the whole front.
        self.is_whole = self.complete and meets(np.max(rows, axis=0), np.min(rows, axis=0))
        return np.array(rows) if self._count > 1 else None

    def bound_within(self, limits: Floats) -> None:
        """A bound on the first objective, among the plans that keep to limits on the others."""
        outcome = self._problems.best(0, np.append(math.inf, limits), self._share(1))
        self._on_bound(0, outcome.bound)
        self._report(0, outcome)

    def whole_front(self, points: int) -> None:
        """Step past each point of two objectives. A continuous front gets a grid of `points`."""
        if (payoff := self.payoff_table()) is None or self.is_whole:
            return
        last, least = payoff[0, 1], payoff[1, 1]
        step, on_limit = STEP * np.abs(payoff[:, 1]).max(), 0
        while last - step >= least and not self._is_late():
            limits, seconds = np.array([math.inf, last - step]), self._share(8)
            outcome = self._problems.best(0, limits, seconds)
            if outcome.solution is not None:
                tied = np.array([outcome.solution.values[0], limits[1]])
                outcome = self._problems.best(1, tied, seconds).after(outcome)
            self._report(limits.tobytes(), outcome)
            if outcome.solution is None:
                return
            value = outcome.solution.values[1]
            on_limit = on_limit + 1 if value > limits[1] - step / 100 else 0
            if on_limit == CONTINUOUS_STEPS:
                self.is_continuous = True
                self.epsilon_constraint(points)
                return
            last = min(value, limits[1])
        self.is_whole = self.complete

    def _report(self, key: Hashable, outcome: Outcome) -> None:
        self.complete &= outcome.settled
        self._on_point(key, outcome)

    def _efficient(self, weights: Floats, limits: Floats, seconds: float) -> Outcome:
        """The best by positive weights on the linear objectives, and then by each ratio."""
        problems, stages = self._problems, list(self._problems.ratios)
        if problems.linear:
            weights = weights.copy()
            weights[stages] = 0
            outcome = problems.weighted(weights / weights.max(), limits, seconds)
        else:
            outcome = problems.best(stages.pop(0), limits, seconds)
        for column in stages:
            if outcome.solution is not None:
                outcome = problems.best(column, outcome.solution.values, seconds / 2).after(outcome)
        return outcome

    def epsilon_constraint(self, points: int) -> None:
        """Mavrotas and Florios 2013. Slack is limit - value, so its reward is a small weight."""
        if (payoff := self.payoff_table()) is None:
            return
        main = next(iter(self._problems.linear), 0)
        weights = np.where(np.arange(self._count) == main, 1, REWARD) / _ranges(payoff)
        grid = self._grid(payoff, main, points)
        pending = np.ones(len(grid), bool)
        for cell, limits in enumerate(grid):
            if not pending[cell]:
                continue
            if self._is_late():
                return
            outcome = self._efficient(weights, limits, self._share(min(pending[cell:].sum(), 8)))
            self._report(limits.tobytes(), outcome)
            if outcome.settled:
                # The early exit and the bypass: tighter limits that must give the same answer.
                same = (grid <= limits).all(axis=1)
                if outcome.solution is not None:
                    values = outcome.solution.values
                    same &= (values <= grid + 1e-9 * np.abs(values)).all(axis=1)
                pending &= ~same

    def _grid(self, payoff: Floats, main: int, points: int) -> Floats:
        """Limits from loose to tight; under a time limit, a coarse grid comes before a fine one."""
        steps = points - 1 if self._count == 2 else max(round(points ** (1 / (self._count - 1))), 2)
        # The table's own rows stand at the best values, so no limit need.
        axes = np.linspace(payoff.max(axis=0), payoff.min(axis=0), max(steps, 1), endpoint=False)
        # With three objectives or more, efficient points may lie beyond the table's worst values.
        axes[0] = math.inf
        places = np.indices([1 if c == main else len(axes) for c in range(self._count)])
        cells = places.reshape(self._count, -1).T
        if self._count == 2:
            cells = cells[1:]  # without a limit, the answer is the first of those rows
        if self._problems.deadline < math.inf:
            stride = np.where(cells > 0, cells & -cells, 2 * len(axes)).min(axis=1)
            cells = cells[np.argsort(-stride, kind="stable")]
        return np.take_along_axis(axes, cells, axis=0)

    def weighted_sum(self, vectors: Floats) -> None:
        """The least sum of w * |f - f*| / |f*| for each vector. A ratio's bound is swept."""
        if (payoff := self.payoff_table()) is None:
            return
        ideal, ranges = payoff.min(axis=0), _ranges(payoff)
        scale = np.where(np.abs(ideal) > 1e-3 * ranges, np.abs(ideal), ranges)
        sweeps = [
            [math.inf, *np.linspace(payoff[:, c].max(), ideal[c], RATIO_STEPS)[1:]]
            if c in self._problems.ratios
            else [math.inf]
            for c in range(self._count)
        ]
        for number, vector in enumerate(vectors):
            # An objective without weight still breaks ties.
            least = REWARD * (vector * ranges / scale).max() / ranges
            weights = np.where(vector > 0, vector / scale, least)
            tried: list[tuple[Solution, Outcome]] = []
            for limits in map(np.array, itertools.product(*sweeps)):
                if self._is_late():
                    return
                if tried and tried[-1][1].settled and meets(tried[-1][0].values, limits):
                    continue
                parts = min((len(vectors) - number) * math.prod(map(len, sweeps)), 8)
                outcome = self._efficient(weights, limits, self._share(parts))
                self.complete &= outcome.settled
                if outcome.solution is not None:
                    tried.append((outcome.solution, outcome))
                    scores = [(solution.values * weights).sum() for solution, _ in tried]
                    self._on_point(tuple(vector.tolist()), tried[int(np.argmin(scores))][1])


def _ranges(payoff: Floats) -> Floats:
    """An objective that hardly varies gets its own size instead, lest noise be magnified."""
    size = np.abs(payoff).max(axis=0)
    spread = np.ptp(payoff, axis=0)
    return np.asarray(np.where(spread > 1e-7 * size, spread, np.where(size > 0, size, 1)))
