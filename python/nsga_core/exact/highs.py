"""One program in HiGHS, minimised under changing costs and extra rows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from time import monotonic
from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_extra
from nsga_core._typing import Floats
from nsga_core.exact.program import Matrix
from nsga_core.exact.scaling import scaled

#: A limit at a value that has been reached must not shut that solution out by rounding.
EASE = 1e-10
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-8, "mip_abs_gap": 1e-8}
# On a small program, these cost more than the search that they are meant to shorten.
_SMALL = 3000
_NOT_WHEN_SMALL = (
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
    "mip_heuristic_run_feasibility_jump",
)
_POLISHING = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


@dataclass(frozen=True)
class Limit:
    """A row: coefficients @ x <= high. `is_least` says that no solution is below that."""

    coefficients: Floats
    high: float
    is_least: bool = False


@dataclass(frozen=True)
class Answer:
    """The best solution found, and a lower bound, which is infinite if there is no solution."""

    x: Floats | None
    bound: float
    finished: bool
    #: For numerical reasons, so that more time would not help.
    failed: bool = False


def load(matrix: Matrix, *, relaxed: bool = False) -> Any:
    highspy = require_extra("highspy", "exact")
    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    status = highs.passModel(
        len(matrix.low),
        len(matrix.row_low),
        len(matrix.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        np.zeros(len(matrix.low)),
        matrix.low,
        matrix.high,
        matrix.row_low,
        matrix.row_high,
        matrix.starts.astype(np.int32),
        matrix.columns.astype(np.int32),
        matrix.values,
        (matrix.whole & (not relaxed)).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise InputError("HiGHS refuses the MILP, whose numbers may be too large; use larger units")
    return highs


def _unit(coefficients: Floats) -> float:
    """A power of two near the typical coefficient, since HiGHS's tolerances are absolute."""
    sizes = np.abs(coefficients[coefficients != 0])
    if not len(sizes):
        return 1.0
    typical = np.log2(sizes).mean()
    return float(2.0 ** round(max(min(typical, np.log2(sizes.min()) + 10), typical - 10)))


class Solver:
    """Takes and gives the user's units, and works in the program's own."""

    def __init__(self, matrix: Matrix) -> None:
        self._given = matrix
        self._whole = np.flatnonzero(matrix.whole).astype(np.int32)
        self._is_strict = False

    @cached_property
    def _scaled(self) -> tuple[Matrix, Floats]:
        return scaled(self._given)

    @cached_property
    def _mixed(self) -> Any:
        highs = load(self._scaled[0])
        for option in _NOT_WHEN_SMALL if len(self._given.low) < _SMALL else ():
            highs.setOptionValue(option, False)
        return highs

    @cached_property
    def _fixed(self) -> Any:
        highs = load(self._scaled[0], relaxed=True)
        for option, value in _POLISHING.items():
            highs.setOptionValue(option, value)
        return highs

    def minimise(
        self,
        costs: Floats,
        limits: Sequence[Limit],
        start: Floats | None,
        *,
        until: float,
        until_any: float,
        on_improving: Callable[[Floats], None],
    ) -> Answer:
        """Stop at the time `until` with a solution, and at `until_any` even without one."""
        highs, units = self._mixed, self._scaled[1]
        unit = _unit(costs * units)
        costs = costs * units / unit
        limits = [replace(limit, coefficients=limit.coefficients * units) for limit in limits]

        def stop_if_found(event: Any) -> None:
            event.interrupt(monotonic() > until and event.data_out.mip_primal_bound < 1e300)

        while True:
            self._pose(highs, costs, limits)
            if start is not None and len(self._whole):
                highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start / units)
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_improving(self._rounded(event.data_out.mip_solution) * units)
            )
            if until_any > until:
                highs.cbMipInterrupt.subscribe(stop_if_found)
            try:
                status = _run(highs, until_any, is_mip=len(self._whole) > 0)
            finally:
                highs.clearCallbacks()
            if status in ("kUnbounded", "kUnboundedOrInfeasible") and start is not None:
                raise InputError("an objective of the MILP is unbounded")
            if answer := self._answer(status, costs, limits):
                x = None if answer.x is None else answer.x * units
                return replace(answer, x=x, bound=answer.bound * unit)
            if self._is_strict:
                return Answer(None, -math.inf, finished=False, failed=True)
            # The usual tolerance is quicker, but takes 3 * 6.6666667 for 20, and `check` does not.
            self._is_strict = True
            highs.setOptionValue("mip_feasibility_tolerance", 1e-10)

    def _answer(self, status: str, costs: Floats, limits: Sequence[Limit]) -> Answer | None:
        """None if rounding error has spoilt the solve."""
        if status == "kInfeasible":
            return Answer(None, math.inf, finished=True)
        if status not in ("kOptimal", "kTimeLimit", "kInterrupt"):
            return None
        info, finished = self._mixed.getInfo(), status == "kOptimal"
        bound = info.objective_function_value if finished else -math.inf
        if len(self._whole) and info.mip_node_count >= 0 and info.mip_dual_bound < math.inf:
            bound = info.mip_dual_bound
        if not finished and info.primal_solution_status != 2:
            return Answer(None, bound, finished=False)
        x = self._polished(self._rounded(self._mixed.getSolution().col_value), costs, limits)
        return None if x is None else Answer(x, bound, finished)

    def _rounded(self, values: Any) -> Floats:
        x, matrix = np.array(values), self._scaled[0]
        x[self._whole] = np.round(x[self._whole])
        return np.asarray(np.clip(x, matrix.low, matrix.high) + 0.0)

    def _polished(self, x: Floats, costs: Floats, limits: Sequence[Limit]) -> Floats | None:
        """Solve again with the whole variables fixed: a binary of 1e-7 lets real flow through."""
        highs, whole = self._fixed, self._whole
        highs.changeColsBounds(len(whole), whole, x[whole], x[whole])
        for slack in (0, 1e-8, 1e-6):
            eased = [
                Limit(c.coefficients, c.high + slack * np.abs(c.coefficients * x).sum())
                for c in limits
            ]
            self._pose(highs, costs, eased)
            if _run(highs, math.inf, is_mip=False) == "kOptimal":
                return self._rounded(highs.getSolution().col_value)
        return x if self._is_strict else None

    def _pose(self, highs: Any, costs: Floats, limits: Sequence[Limit]) -> None:
        extra = np.arange(len(self._given.row_low), highs.getNumRow(), dtype=np.int32)
        highs.deleteRows(len(extra), extra)
        highs.clearSolver()
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        for limit in limits:
            used, unit = np.flatnonzero(limit.coefficients), _unit(limit.coefficients)
            values = limit.coefficients[used] / unit
            highs.addRow(-math.inf, limit.high / unit, len(used), used.astype(np.int32), values)


def _run(highs: Any, deadline: float, *, is_mip: bool) -> str:
    # HiGHS counts a MIP's limit from the start of the solve, but an LP's over all solves so far.
    used = 0 if is_mip else highs.getRunTime()
    highs.setOptionValue("time_limit", used + max(deadline - monotonic(), 1e-3))
    highs.run()
    return str(highs.getModelStatus().name)
