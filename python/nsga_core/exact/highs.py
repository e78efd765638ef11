"""One program in HiGHS, minimised under changing costs and extra rows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from time import monotonic
from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_extra
from nsga_core.exact.program import Matrix
from nsga_core.kernels._arrays import Floats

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
    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._whole = np.flatnonzero(matrix.whole).astype(np.int32)

    @cached_property
    def _mixed(self) -> Any:
        highs = load(self._matrix)
        for option in _NOT_WHEN_SMALL if len(self._matrix.low) < _SMALL else ():
            highs.setOptionValue(option, False)
        return highs

    @cached_property
    def _fixed(self) -> Any:
        highs = load(self._matrix, relaxed=True)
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
        highs, unit = self._mixed, _unit(costs)
        self._pose(highs, costs / unit, limits)
        if start is not None and len(self._whole):
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

        def stop_if_found(event: Any) -> None:
            event.interrupt(monotonic() > until and event.data_out.mip_primal_bound < 1e300)

        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_improving(self._rounded(np.array(event.data_out.mip_solution)))
        )
        if until_any > until:
            highs.cbMipInterrupt.subscribe(stop_if_found)
        try:
            status = _run(highs, until_any)
        finally:
            highs.clearCallbacks()
        if status in ("kUnbounded", "kUnboundedOrInfeasible") and start is not None:
            raise InputError("an objective of the MILP is unbounded")
        if status == "kInfeasible":
            return Answer(None, math.inf, finished=True)
        info, finished = highs.getInfo(), status == "kOptimal"
        bound = info.objective_function_value if finished else -math.inf
        if len(self._whole) and status in ("kOptimal", "kTimeLimit", "kInterrupt"):
            bound = info.mip_dual_bound if info.mip_node_count >= 0 else bound
        if not finished and info.primal_solution_status != 2:
            return Answer(None, bound * unit if bound < math.inf else -math.inf, finished=False)
        x = self._rounded(np.array(highs.getSolution().col_value))
        return Answer(self._polished(x, costs / unit, limits), bound * unit, finished)

    def _rounded(self, x: Floats) -> Floats:
        x[self._whole] = np.round(x[self._whole])
        return np.asarray(np.clip(x, self._matrix.low, self._matrix.high) + 0.0)

    def _polished(self, x: Floats, costs: Floats, limits: Sequence[Limit]) -> Floats:
        """Solve again with the whole variables fixed: a binary of 1e-7 lets real flow through."""
        highs, whole = self._fixed, self._whole
        highs.changeColsBounds(len(whole), whole, x[whole], x[whole])
        for slack in (0, 1e-8, 1e-6):
            eased = [
                Limit(c.coefficients, c.high + slack * np.abs(c.coefficients * x).sum())
                for c in limits
            ]
            self._pose(highs, costs, eased)
            if _run(highs, math.inf) == "kOptimal":
                return self._rounded(np.array(highs.getSolution().col_value))
        return x

    def _pose(self, highs: Any, costs: Floats, limits: Sequence[Limit]) -> None:
        extra = np.arange(len(self._matrix.row_low), highs.getNumRow(), dtype=np.int32)
        highs.deleteRows(len(extra), extra)
        highs.clearSolver()
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        for limit in limits:
            used, unit = np.flatnonzero(limit.coefficients), _unit(limit.coefficients)
            values = limit.coefficients[used] / unit
            highs.addRow(-math.inf, limit.high / unit, len(used), used.astype(np.int32), values)


def _run(highs: Any, deadline: float) -> str:
    highs.setOptionValue("time_limit", max(deadline - monotonic(), 1e-3))
    highs.run()
    return str(highs.getModelStatus().name)
