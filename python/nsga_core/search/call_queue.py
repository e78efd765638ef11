"""The calls that a batch still needs: halves of a call that failed, and retries."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from nsga_core._typing import Floats, Indices
from nsga_core.search.batch import Batch
from nsga_core.search.bounds import UNDEFINED, moved_inside
from nsga_core.search.calls import Function, Outcome, Success
from nsga_core.search.outputs import NAN_FAULT
from nsga_core.search.result import EvaluationError, OutputError


@dataclass(frozen=True)
class Policy:
    """What to do about calls that fail or hang."""

    skips: bool
    retries: int
    timeout: float | None
    #: The values come from `tell`, so no call can be made again.
    is_told: bool = False


@dataclass(slots=True)
class Call:
    rows: slice | Indices
    size: int
    attempt: int = 0
    #: Its executor lost it once, perhaps through another call's fault.
    goes_alone: bool = False
    needs_function: bool = False


class CallQueue:
    """One batch's calls that are still to be made, and the error that ends it, if any."""

    def __init__(self, function: Function, policy: Policy, batch: Batch, pieces: int) -> None:
        self._space, self._policy = function.space, policy
        self._batch, self._genomes = batch, batch.genomes
        self._found, self._is_finished = batch.begun(function.outputs)
        self._numbers = np.arange(len(batch.genomes), dtype=np.int32)
        rows = self._numbers[~self._is_finished]
        if function.is_batched:
            parts = np.array_split(rows, pieces)
            self.calls = deque(Call(part, len(part)) for part in parts if len(part))
        else:
            self.calls = deque(Call(slice(row, row + 1), 1) for row in rows.tolist())
        self._found.causes[rows] = None  # of an attempt that ended an earlier run
        self.errors: dict[int, EvaluationError] = {}
        self.has_finished_any = len(rows) < len(batch.genomes)
        self._error_of_a_batch: EvaluationError | None = None
        self._has_moved_any = False

    def genomes(self, call: Call) -> Floats:
        return self._genomes[call.rows]

    def settle(self, call: Call, outcome: Outcome) -> None:
        if isinstance(outcome, Success):
            self._store(call, outcome)
            return
        rows = self._numbers[call.rows]
        if outcome.kind == "unusable":
            self.errors[rows[0]] = self._error(OutputError, outcome.fault, rows, outcome.error)
        elif outcome.kind == "lost" and not call.goes_alone:
            self.calls.append(replace(call, goes_alone=True))
        elif call.size == 1:
            self._fail(int(rows[0]), call, outcome.fault, outcome.error)
        else:  # halve it until the candidates at fault are found
            for half in (rows[call.size // 2 :], rows[: call.size // 2]):
                self.calls.appendleft(Call(half, len(half), goes_alone=call.goes_alone))
            if outcome.kind != "timed out" and not (self._policy.skips or self._policy.retries):
                place = f"on a batch of {call.size}, though on no single candidate in it"
                message = f"the function {outcome.fault} {place}"
                self._error_of_a_batch = self._error(EvaluationError, message, rows, outcome.error)

    def _store(self, call: Call, outcome: Success) -> None:
        parts, found = outcome.reading.parts, self._found
        for column, part in zip(found.parts, parts, strict=True):
            column[call.rows] = part
        if outcome.extras is not None:
            found.extras[call.rows] = outcome.extras
        if outcome.reading.is_complete:
            self._is_finished[call.rows] = self.has_finished_any = True
            return
        rows, is_nan = self._numbers[call.rows], np.isnan(np.hstack(parts)).any(axis=1)
        self._is_finished[rows[~is_nan]] = True
        self.has_finished_any |= not is_nan.all()
        for row in rows[is_nan].tolist():
            self._fail(row, call, outcome.reading.fault, None)

    def _fail(self, row: int, call: Call, fault: str, error: BaseException | None) -> None:
        if call.attempt < self._policy.retries:
            again = Call(slice(row, row + 1), 1, call.attempt + 1, call.goes_alone)
            self.calls.appendleft(again)
            return
        moved = None
        if not self._policy.skips and (fault == NAN_FAULT or isinstance(error, UNDEFINED)):
            moved = moved_inside(self._space, self._genomes[[row]])
        if moved is not None and not self._policy.is_told:
            self._batch.move(row, moved[0])
            self.calls.appendleft(Call(slice(row, row + 1), 1, call.attempt, call.goes_alone))
            self._has_moved_any = True
            return
        self._found.causes[row] = fault.rstrip(",")
        if self._policy.skips or moved is not None:
            self._is_finished[row] = self.has_finished_any = True
        elif not self.errors or row < min(self.errors):
            candidate = self._space.decode_each(self._genomes[[row]])[0]
            with np.printoptions(linewidth=10_000, threshold=100):
                message = f"the function {fault} for candidate {candidate}"
            kind = OutputError if fault.endswith("not a number,") else EvaluationError
            self.errors[row] = self._error(kind, message, self._numbers[[row]], error)

    def _error(
        self, kind: type[EvaluationError], message: str, rows: Indices, cause: BaseException | None
    ) -> EvaluationError:
        space, genomes = self._space, self._genomes[rows]
        error = kind(
            message, space.decode(genomes) if rows.size > 1 else space.decode_each(genomes)[0]
        )
        error.__cause__ = cause
        return error

    def raise_error(self) -> None:
        if self.errors:
            raise self.errors[min(self.errors)]
        if self._error_of_a_batch and not self._has_moved_any:
            raise self._error_of_a_batch
