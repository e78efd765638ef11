"""A user's own problem."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np

from nsga_core._core import penalties
from nsga_core._core.rows import signed_copy
from nsga_core._errors import InputError, require_choice, require_count, require_number
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import as_floats
from nsga_core.kernels._penalties import EQUALITY_TOLERANCE
from nsga_core.search.calling import Caller, Failure
from nsga_core.search.population import Context, Members
from nsga_core.search.result import EvaluationError
from nsga_core.search.space import Space, Variables
from nsga_core.search.task import Objectives, Task

_LARGEST = np.finfo(np.float64).max


class Problem:
    """A function to optimise over some variables.

    The function takes a batch of n candidates and returns F, of shape (n, objectives). With
    `constraints` it returns (F, G), where G <= 0 is feasible; with `equalities` it also returns H,
    which is feasible within `tolerance` of zero. With `batch=False` it takes one candidate and
    returns one row of each. It may be None for ask and tell.

    `repair` takes a batch and returns it mended. `on_error="skip"` ranks last, and counts, any
    candidate for which the function raises or returns NaN. `name` identifies the problem in
    checkpoints.
    """

    def __init__(
        self,
        function: Callable[[Any], Any] | None,
        variables: Variables,
        *,
        objectives: int | Mapping[str, str],
        constraints: int = 0,
        equalities: int = 0,
        tolerance: float = EQUALITY_TOLERANCE,
        batch: bool = True,
        repair: Callable[[Any], Any] | None = None,
        on_error: Literal["raise", "skip"] = "raise",
        name: str | None = None,
    ) -> None:
        for label, value in (("function", function), ("repair", repair)):
            if value is not None and not callable(value):
                raise InputError(f"{label} must be callable, not {value!r}")
        self._function = function
        self._space = Space(variables)
        self._objectives = Objectives.parse(objectives)
        widths = {
            "F": len(self._objectives),
            "G": require_count("constraints", constraints),
            "H": require_count("equalities", equalities),
        }
        self._widths = {part: width for part, width in widths.items() if width}
        self._tolerance = require_number("tolerance", tolerance)
        self._batch = batch
        self._repair = repair
        self._skips = require_choice("on_error", on_error, ("raise", "skip")) == "skip"
        self._name = name or _name_of(function)
        self._is_vouched_for = bool(name)


class ProblemTask(Task):
    repairs = True

    def __init__(self, problem: Problem, n_jobs: int = 1) -> None:
        self.problem = problem
        self.space = problem._space
        self.objectives = problem._objectives
        self._signs = self.objectives.signs
        self.may_fail = problem._skips
        self._is_plain = len(problem._widths) == 1
        self._caller = Caller(problem._function, problem._batch, n_jobs)

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if self.problem._repair is None or not len(genomes):
            return genomes
        mended = self.problem._repair(self.space.decode(genomes))
        repaired = self.space.encode("the repair's result", mended)
        if len(repaired) != len(genomes):
            raise InputError(f"repair returned {len(repaired)} rows for {len(genomes)}")
        return repaired

    def evaluate(self, genomes: Floats) -> Members:
        if self.problem._function is None:
            raise InputError("this Problem has no function; use an Optimizer's ask and tell")
        pieces = self._caller(self.space, genomes, keep_going=self.problem._skips)
        if len(pieces) == 1 and self.problem._batch and not isinstance(pieces[0][1], Failure):
            return self.score(genomes, pieces[0][1])
        widths = self.problem._widths.values()
        parts = [np.full((len(genomes), width), np.nan) for width in widths]
        for rows, output in pieces:
            if not isinstance(output, Failure):
                count = len(rows) if self.problem._batch else None
                for part, values in zip(parts, self._parts(output, count), strict=True):
                    part[rows.start : rows.stop] = values
            elif not self.problem._skips:
                fault = f"raised {output.description}"
                raise self._error(genomes, rows, fault) from output.error
        return self._members(genomes, parts)

    def score(self, genomes: Floats, output: Any) -> Members:
        """Members for the function's output on a whole batch."""
        if self._is_plain and (F := signed_copy(output, self._signs, len(genomes))) is not None:
            return Members(genomes, F, np.zeros(len(F)))
        return self._members(genomes, self._parts(output, len(genomes)))

    def _parts(self, output: Any, count: int | None) -> list[Floats]:
        """F, G and H, as far as the problem has them, for `count` candidates or a lone one."""
        widths = self.problem._widths
        if len(widths) == 1:
            if count is not None and isinstance(output, tuple):
                raise InputError(
                    "the function returned a tuple, but the problem has no constraints; "
                    f"return one array of shape {(count, widths['F'])}"
                )
            output = (output,)
        elif not isinstance(output, tuple | list) or len(output) != len(widths):
            raise InputError(f"the function must return a tuple ({', '.join(widths)})")
        parts = []
        for (name, width), values in zip(widths.items(), output, strict=True):
            part = as_floats(name, values)
            shape = (width,) if count is None else (count, width)
            if part.shape != shape and not (width == 1 and part.shape == shape[:-1]):
                raise InputError(
                    f"the function returned {name} with shape {part.shape}, but {shape} is needed"
                )
            parts.append(part.reshape(shape))
        return parts

    def _members(self, genomes: Floats, parts: list[Floats]) -> Members:
        F, violation = parts[0] * self._signs, np.zeros(len(genomes))
        failed: Any = None
        if any(map(penalties.holds_nan, parts)):
            failed = np.isnan(np.hstack(parts)).any(axis=1)
            if not self.problem._skips:
                row = int(failed.argmax())
                raise self._error(genomes, range(row, row + 1), "returned NaN")
            parts = [np.where(failed[:, None], 0.0, part) for part in parts]
        if len(parts) > 1:
            named, absent = dict(zip(self.problem._widths, parts, strict=True)), F[:, :0].copy()
            G, H = named.get("G", absent), named.get("H", absent)
            penalties.violations(G, H, self.problem._tolerance, violation)
            np.minimum(violation, _LARGEST, out=violation)
        if failed is not None:
            F[failed] = violation[failed] = np.inf
        return Members(genomes, F, violation)

    def _error(self, genomes: Floats, rows: range, fault: str) -> EvaluationError:
        if len(rows) > 1:
            batch = self.space.decode(genomes[rows])
            place = f"on a batch of {len(rows)}, though on no single candidate in it"
            return EvaluationError(f"the function {fault} {place}", batch)
        candidate = self.space.decode_each(genomes[rows])[0]
        with np.printoptions(linewidth=10_000, threshold=100):
            return EvaluationError(f"the function {fault} for candidate {candidate}", candidate)

    def identity(self) -> dict[str, Any]:
        variables = repr({block.name: block.variable for block in self.space.blocks})
        if len(variables) > 200:
            variables = f"{variables[:100]}... {hashlib.sha256(variables.encode()).hexdigest()}"
        return {
            "problem": self.problem._name,
            "repair": _name_of(self.problem._repair),
            "variables": variables,
            "objectives": [list(pair) for pair in self.objectives.senses.items()],
            "constraints": self.problem._widths | {"tolerance": self.problem._tolerance},
        }

    def confirm(self, members: Members) -> bool:
        # Functions of one name may differ in code or data, so only their values can tell.
        if self.problem._is_vouched_for or self.problem._function is None:
            return True
        rows = slice(-3 if self.problem._batch else -1, None)
        again = self.evaluate(members.genomes[rows])
        return bool(
            np.allclose(again.F, members.F[rows], rtol=1e-6, atol=1e-12)
            and np.allclose(again.violation, members.violation[rows], rtol=1e-6)
        )


def _name_of(function: object) -> str | None:
    return None if function is None else getattr(function, "__qualname__", type(function).__name__)
