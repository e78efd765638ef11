"""One run: the generation loop with its budget, cache, record, history and checkpoints."""

from copy import copy
from dataclasses import asdict, dataclass
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from nsga_core._core.random import Random
from nsga_core._errors import InputError, note
from nsga_core.io.atomic import require_writable
from nsga_core.processes.signals import uninterrupted
from nsga_core.search import convergence
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.batch import Batch, Evaluations
from nsga_core.search.budget import Budget
from nsga_core.search.cache import Cache
from nsga_core.search.checkpoint import Checkpoint, describe
from nsga_core.search.evolution import Evolution
from nsga_core.search.points import Points
from nsga_core.search.population import Members
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.record import Record
from nsga_core.search.result import Result, attach_result
from nsga_core.search.seeds import choose_seed
from nsga_core.search.task import PlanTask, Task
from nsga_core.search.warm_start import warm_start

_IDLE_GENERATIONS = 100
#: Checkpoints are spaced so that saving uses about this share of the run time.
_SAVING_SHARE = 0.05


@dataclass(frozen=True)
class Options:
    seed: int | None
    initial: Any
    stall: int | None
    history: bool
    record: bool
    cache: bool
    checkpoint: Path | None
    jobs: int


class Run:
    def __init__(
        self, task: Task, algorithm: Algorithm, budget: Budget, options: Options, started: float
    ) -> None:
        self.task, self._algorithm, self._options = task, algorithm, options
        self._seed = choose_seed(options.seed)
        random = Random(np.random.SeedSequence(self._seed).generate_state(4, np.uint64).tolist())
        self.evolution = Evolution(task, algorithm, budget, random, options.jobs)
        self.evolution.started = started
        self.stop_reason: str | None = None
        self.batch: Batch | None = None
        self._nobody = Members.empty(task.space.size, len(task.objectives))
        #: The cache, or without one the values that came with a warm start.
        self._known = Cache(task.space.size, len(task.objectives))
        self._record: list[Evaluations] = []
        self._path = options.checkpoint
        self._next_save = 0.0
        self._saved_progress: object = None
        self._can_be_saved = True
        self._has_warned = False
        # Only these keep something that a signal in the middle of a step could spoil.
        self._is_guarded = options.record or options.cache or self._path is not None
        if options.initial is not None:
            self.evolution.seeds, known = warm_start(task, options.initial)
            self.evolution.known_seeds = known.genomes
            self._known.add(known)
        if self._path is not None:
            require_writable(self._path.parent)
            if self._path.exists():
                self._resume(self._path)

    def step(self) -> None:
        try:
            if batch := self.next_batch():
                self.finish(batch, self.task.evaluate_batch(batch, self))
        except BaseException as error:
            self.abandon(error)
            raise

    def next_batch(self) -> Batch | None:
        """None if the space holds nothing new, which ends the run."""
        if self.stop_reason is not None:
            raise InputError(f"the run is done: its stop reason is {self.stop_reason!r}")
        while self.batch is None and self.stop_reason is None:
            batch = self._propose() if self._path is None else self._propose_or_roll_back()
            if not len(batch.proposed):
                self.batch = None
                self.stop("exhausted")
            elif not len(batch.genomes):
                self.finish(batch, self._nobody)
        return self.batch

    def _looks_up(self) -> bool:
        return self._options.cache or (self.evolution.state.standing is None and bool(self._known))

    def _propose(self) -> Batch:
        proposed = self.evolution.propose()
        genomes = self._known.unknown(proposed) if self._looks_up() else proposed
        self.batch = Batch(proposed, genomes, self.evolution.state.generation + 1)
        return self.batch

    def _propose_or_roll_back(self) -> Batch:
        """A checkpoint must not hold a generation that is half bred."""
        evolution, context = self.evolution, self.evolution.context
        state, random, memory = copy(evolution.state), context.random.state, dict(context.memory)
        self._can_be_saved = False
        try:
            batch = self._propose()
        except BaseException:
            if isinstance(self.task, ProblemTask):  # a model changes its memory in place
                self.batch, context.memory = None, memory
                context.random.restore(random)
                evolution.restore(state)
                self._can_be_saved = True
            raise
        self._can_be_saved = True
        return batch

    def finish(self, batch: Batch, scored: Members) -> None:
        """End the generation with those of its candidates that were evaluated."""
        if self._is_guarded:
            with uninterrupted():
                stalled = self._absorb(batch, scored)
        else:
            stalled = self._absorb(batch, scored)
        if self.task.may_fail and not self._has_warned:
            self._warn_if_all_failed(batch, scored)
        if reason := self._reason_to_stop(stalled):
            self.stop(reason)
        elif self._path is not None:
            self.note_progress()

    def _absorb(self, batch: Batch, scored: Members) -> bool:
        """Returns whether the run has stalled."""
        evolution, state, options = self.evolution, self.evolution.state, self._options
        children = scored
        if self._looks_up():
            self._known.add(scored)
            children = self._known.among(batch.proposed)
            state.idle = 0 if len(scored) else state.idle + 1
        evolution.absorb(children, scored)
        self.batch = None
        state.evaluations += len(scored.F)
        if self.task.may_fail:
            state.failures += int(np.count_nonzero(scored.violation == np.inf))
        if options.record and batch.evaluations is not None and batch.is_finished is not None:
            self._record.append(batch.evaluations.take(batch.is_finished))
        if options.history:
            row = convergence.history_row(state.generation, state.evaluations, evolution.front())
            state.history.extend(row)
        return (
            options.stall is not None
            and state.generation % options.stall == 0
            and evolution.in_last_stage
            and convergence.has_stalled(evolution.front(), evolution.context.memory)
        )

    def _warn_if_all_failed(self, batch: Batch, scored: Members) -> None:
        is_lone = len(scored) == 1 and self.evolution.state.generation > 0
        if batch.evaluations is None or is_lone or (scored.violation < np.inf).any():
            return
        self._has_warned = True
        cause = next(filter(None, batch.evaluations.causes), "returned NaN")
        note(
            f'on_error="skip" has skipped all {len(scored)} candidates of generation '
            f"{batch.generation}; on the first, the function {cause}"
        )

    def _reason_to_stop(self, stalled: bool) -> str | None:
        evolution, state = self.evolution, self.evolution.state
        if stalled:
            return "stalled"
        if state.idle >= _IDLE_GENERATIONS and evolution.in_last_stage:
            return "exhausted"
        return evolution.budget.reached(state.generation, state.evaluations, evolution.seconds)

    def is_out_of_time(self) -> bool:
        limit = self.evolution.budget.seconds
        return limit is not None and self.evolution.seconds >= limit

    def stop(self, reason: str) -> None:
        self.stop_reason = reason
        self.task.close()
        self.save()

    def abandon(self, error: BaseException) -> None:
        """After an error or a signal: end the workers, and save what is finished."""
        with uninterrupted(deliver=False):
            self.task.close()
            try:
                if self._path is not None and self._progress() != self._saved_progress:
                    self.save()
            except InputError as failure:
                if str(failure) != str(error):
                    error.add_note(f"The checkpoint is not up to date: {failure}")

    def result(self) -> Result:
        """The front so far, with whatever is finished of the generation under way."""
        evolution, task, options = self.evolution, self.task, self._options
        state, finished, news = evolution.state, self._finished(), self._nobody
        population, signs = state.population, task.objectives.signs
        if self.batch is not None:
            news = self._known.among(self.batch.proposed) if self._looks_up() else self._nobody
            news = news.joined(finished)
            population = population if len(population) else news
        settings = {"algorithm": type(self._algorithm).__name__, **asdict(evolution.budget)}
        origin: dict[str, Any] = {"settings": settings}
        if evolution.choices:
            origin["choices"] = evolution.choices
        if isinstance(task, ProblemTask):
            origin |= {"constraints": task.constraints, "problem": task.definition.given_name}
        elif isinstance(task, PlanTask):
            origin["settings"] = {"preset": task.preset} | settings
        return Result(
            evolution.best(news),
            task.space,
            task.objectives,
            population=Points(population, task.space, task.objectives),
            generations=max(state.generation, 0),
            evaluations=state.evaluations + len(finished),
            failures=state.failures + int(np.count_nonzero(finished.violation == np.inf)),
            seconds=evolution.seconds,
            stop_reason=self.stop_reason,
            seed=self._seed,
            history=convergence.history_arrays(state.history, signs) if options.history else None,
            record=self._record_so_far(),
            _plans=task if isinstance(task, PlanTask) else None,
            _origin=origin,
        )

    def _finished(self) -> Members:
        batch = self.batch
        if batch is None or batch.evaluations is None or not isinstance(self.task, ProblemTask):
            return self._nobody
        return self.task.finished(batch)

    def _record_so_far(self) -> Record | None:
        task, batch, blocks = self.task, self.batch, self._record
        if not (self._options.record and isinstance(task, ProblemTask)):
            return None
        if batch is not None:
            found, is_finished = batch.begun(task.outputs)
            blocks = [*blocks, found.take(is_finished | found.causes.astype(bool))]
        return Record(blocks, task.space, task.outputs, task.definition.tolerance)

    # Checkpoints.

    def _progress(self) -> tuple[int, int]:
        batch = self.batch
        finished = 0 if batch is None or batch.is_finished is None else int(batch.is_finished.sum())
        return self.evolution.state.generation, finished

    def note_progress(self) -> None:
        is_due = self._path is not None and monotonic() >= self._next_save
        if is_due and self._progress() != self._saved_progress:
            self.save()

    def _identity(self) -> dict[str, Any]:
        flags = {
            name: bool(getattr(self._options, name)) for name in ("history", "cache", "record")
        }
        return self.task.identity() | {"algorithm": describe(self._algorithm)} | flags

    def save(self) -> None:
        if self._path is None or not self._can_be_saved:
            return
        began, evolution = monotonic(), self.evolution
        Checkpoint(
            identity=self._identity() | {"seed": self._seed},
            seed=self._seed,
            seconds=evolution.seconds,
            stalled=self.stop_reason == "stalled",
            random=evolution.context.random.state,
            state=evolution.state,
            memory=evolution.context.memory,
            cache=self._known.members(),
            batch=self.batch,
            record=self._record,
        ).save(self._path)
        self._saved_progress = self._progress()
        self._next_save = began + (monotonic() - began) / _SAVING_SHARE

    def _resume(self, path: Path) -> None:
        identity = self._identity() | ({} if self._options.seed is None else {"seed": self._seed})
        saved, evolution = Checkpoint.load(path, identity, self.task), self.evolution
        evolution.context.random.restore(saved.random)
        evolution.context.memory.update(saved.memory)
        evolution.restore(saved.state)
        self._known.add(saved.cache)
        self._seed, self.batch, self._record = saved.seed, saved.batch, saved.record
        self._saved_progress = self._progress()
        began = monotonic()
        try:
            is_same = self.task.confirm(saved.state.population.joined(self._finished()))
        except Exception as error:
            attach_result(error, self.result())
            raise
        finally:
            self.task.close()
        if not is_same:
            raise InputError(
                f"{path} belongs to another problem than {identity['problem']!r}: the function no "
                "longer gives the stored values. If it is only noisy, give the Problem "
                f"name={identity['problem']!r}"
            )
        evolution.started += monotonic() - began - saved.seconds
        self.stop_reason = self._reason_to_stop(saved.stalled and self._options.stall is not None)
