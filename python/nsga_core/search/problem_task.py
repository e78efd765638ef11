"""A user's problem, as the generation loop sees it."""

import hashlib
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from nsga_core._core import penalties
from nsga_core._core.linear_repair import LinearRepair
from nsga_core._core.rows import signed_copy
from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.processes import signals
from nsga_core.search.batch import Batch, Evaluations, Supervisor
from nsga_core.search.bounds import where_defined
from nsga_core.search.calls import Function, Outcome, Success, raised
from nsga_core.search.evaluator import Evaluator
from nsga_core.search.population import Context, Members
from nsga_core.search.problem import Definition, name_of
from nsga_core.search.task import Task

_LARGEST = np.finfo(np.float64).max


class _Unsupervised:
    def is_out_of_time(self) -> bool:
        return False

    def note_progress(self) -> None:
        pass


def _no_function(_: Any) -> Any:
    raise AssertionError("a Problem without a function is refused before any call")


class ProblemTask(Task):
    repairs = True

    def __init__(
        self,
        definition: Definition,
        n_jobs: int = 1,
        executor: Executor | None = None,
        *,
        records: bool = False,
    ) -> None:
        self.definition = definition
        self.space, self.objectives = definition.space, definition.objectives
        self.outputs = definition.outputs
        self.may_fail = definition.policy.skips
        self._signs = self.objectives.signs
        self._has_constraints = len(self.outputs.names) > 1
        self._has_repairs = self.space.needs_repair or any(
            part is not None for part in (definition.repair, definition.region)
        )
        self._repairer: LinearRepair | None = None
        self._function = Function(
            definition.function or _no_function,
            definition.is_batched,
            self.space,
            self.outputs,
            records,
        )
        self._evaluator = Evaluator(self._function, definition.policy, n_jobs, executor)
        is_plain = definition.is_batched and self._evaluator.is_in_process and not records
        #: The function, if one call of it here serves a whole batch.
        self._plain_function = definition.function if is_plain else None

    def encode(self, initial: Any) -> Floats:
        return self.space.encode("initial", initial)

    def improve(self, genomes: Floats, context: Context) -> Floats:
        if not (self._has_repairs and len(genomes)):
            return genomes
        self.space.repair(genomes)
        self._enter_region(genomes, context)
        if (repair := self.definition.repair) is not None:
            genomes = where_defined(partial(self._repair, repair), self.space, genomes)
            self._enter_region(genomes, context)
        return genomes

    def _enter_region(self, genomes: Floats, context: Context) -> None:
        if (region := self.definition.region) is not None:
            self._repairer = self._repairer or region.repairer()
            region.repair(self._repairer, genomes, context)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_repairer": None}

    def _repair(self, repair: Callable[[Any], Any], genomes: Floats) -> Floats:
        repaired = self.space.encode("the repair's result", repair(self.space.decode(genomes)))
        if len(repaired) != len(genomes):
            raise InputError(f"repair returned {len(repaired)} rows for {len(genomes)}")
        return repaired

    def evaluate(self, genomes: Floats) -> Members:
        return self.evaluate_batch(Batch(genomes, genomes, 0), _Unsupervised())

    def evaluate_batch(self, batch: Batch, supervisor: Supervisor) -> Members:
        genomes = batch.genomes
        first: Outcome | None = None
        if self._plain_function is not None and batch.evaluations is None:
            requests = signals.requests
            try:
                output = self._plain_function(self.space.decode(genomes))
            except (Exception, SystemExit) as error:
                first = raised(error)
            if signals.requests != requests:
                signals.repeat_request()
            if first is None:
                if not self._has_constraints and (
                    (F := signed_copy(output, self._signs, len(genomes))) is not None
                ):
                    return Members(genomes, F, np.zeros(len(F)))
                first = self._function.read(output, genomes)
                if isinstance(first, Success) and first.reading.is_plain:
                    return self._scored(genomes, first.reading.parts)
        elif self.definition.function is None:
            raise InputError("this Problem has no function; use an Optimizer's ask and tell")
        self._evaluator.evaluate(batch, supervisor, first)
        return self.finished(batch)

    def tell(self, batch: Batch, output: Any) -> Members:
        """Take values from outside for all that is unfinished. Those that are refused stay so."""
        outcome = self._told.function.read(output, batch.unfinished())
        trial = replace(batch, evaluations=None, is_finished=None)
        if batch.evaluations is not None and batch.is_finished is not None:
            trial.evaluations = batch.evaluations.take(np.ones(len(batch.genomes), bool))
            trial.is_finished = batch.is_finished.copy()
        self._told.evaluate(trial, _Unsupervised(), outcome)
        batch.evaluations, batch.is_finished = trial.evaluations, trial.is_finished
        members = self.finished(batch)
        self.may_fail |= bool((members.violation == np.inf).any())
        return members

    @cached_property
    def _told(self) -> Evaluator:
        policy = replace(self.definition.policy, retries=0, timeout=None, is_told=True)
        return Evaluator(replace(self._function, is_batched=True), policy, 1, None)

    def finished(self, batch: Batch) -> Members:
        found, is_finished = batch.begun(self.outputs)
        if is_finished.all():
            return self.members(batch.genomes, found.parts)
        return self.members(batch.genomes[is_finished], [x[is_finished] for x in found.parts])

    def values_at(self, genomes: Floats) -> Evaluations:
        """The function's values, whether or not it fails there."""
        policy = replace(self.definition.policy, skips=True)
        batch, evaluator = Batch(genomes, genomes, 0), Evaluator(self._function, policy, 1, None)
        try:
            evaluator.evaluate(batch, _Unsupervised())
        finally:
            evaluator.close()
        return batch.begun(self.outputs)[0]

    def members(self, genomes: Floats, parts: list[Floats]) -> Members:
        """A row that holds NaN gets infinite objectives and violation."""
        if not any(map(penalties.holds_nan, parts)):
            return self._scored(genomes, parts)
        failed: Any = np.isnan(np.hstack(parts)).any(axis=1)
        members = self._scored(genomes, [np.where(failed[:, None], 0.0, part) for part in parts])
        members.F[failed] = members.violation[failed] = np.inf
        return members

    def _scored(self, genomes: Floats, parts: list[Floats]) -> Members:
        F, violation = parts[0] * self._signs, np.zeros(len(genomes))
        if self._has_constraints:
            named, absent = dict(zip(self.outputs.names, parts, strict=True)), F[:, :0].copy()
            G, H = named.get("G", absent), named.get("H", absent)
            penalties.violations(G, H, self.definition.tolerance, violation)
            np.minimum(violation, _LARGEST, out=violation)
            return Members(genomes, F, violation, (G, H))
        return Members(genomes, F, violation)

    def close(self) -> None:
        self._evaluator.close()

    @property
    def constraints(self) -> dict[str, float]:
        """What decides a candidate's violation, besides the function."""
        return self.outputs.widths | {"tolerance": self.definition.tolerance}

    def identity(self) -> dict[str, Any]:
        variables = repr({block.name: block.variable for block in self.space.blocks})
        if len(variables) > 200:
            variables = f"{variables[:100]}... {hashlib.sha256(variables.encode()).hexdigest()}"
        return {
            "problem": self.definition.name,
            "repair": name_of(self.definition.repair),
            "variables": variables,
            "objectives": [list(pair) for pair in self.objectives.senses.items()],
            "constraints": self.constraints,
            "linear constraints": region.digest() if (region := self.definition.region) else None,
        }

    def confirm(self, members: Members) -> bool:
        # Functions of one name may differ in code or data, so only their values can tell.
        rows = np.flatnonzero(members.violation < np.inf).astype(np.int32)
        if self.definition.is_named or self.definition.function is None or not len(rows):
            return True
        # A failure proves nothing, since it may be a passing one.
        size = 3 if self.definition.is_batched else 1
        for first in range(0, min(len(rows), 3 * size), size):
            stored = members.take(rows[::-1][first : first + size])
            again = self.evaluate(stored.genomes)
            if len(known := np.flatnonzero(again.violation < np.inf).astype(np.int32)):
                return agree(again.take(known), stored.take(known))
        return False


def agree(some: Members, others: Members) -> bool:
    """Whether they have the same values, but for rounding error."""
    return bool(
        np.allclose(some.F, others.F, rtol=1e-6, atol=1e-12)
        and np.allclose(some.violation, others.violation, rtol=1e-6)
    )
