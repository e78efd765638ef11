"""The one generation loop, as two steps: propose candidates, and absorb their scores."""

import math
from dataclasses import dataclass, field
from itertools import accumulate
from time import monotonic

import numpy as np

from nsga_core._core.random import Random
from nsga_core._core.sieve import Sieve
from nsga_core._typing import Floats
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.auto.algorithm import Auto
from nsga_core.search.auto.best_points import BestPoints
from nsga_core.search.auto.breeding import AutoBreeder
from nsga_core.search.auto.choices import choose
from nsga_core.search.breeding import Breeder
from nsga_core.search.budget import Budget, Pace
from nsga_core.search.constraints import FeasibilityFirst
from nsga_core.search.population import Context, Members, Standing, first_front
from nsga_core.search.task import Task


@dataclass(slots=True)
class State:
    """All that changes in a run, besides its Context."""

    population: Members
    archive: Members
    winners: Members  # the best member of each finished stage
    standing: Standing | None = None
    generation: int = -1
    evaluations: int = 0
    failures: int = 0
    idle: int = 0  # generations in a row that needed no evaluation
    history: list[float] = field(default_factory=list)


class Evolution:
    def __init__(
        self, task: Task, algorithm: Algorithm, budget: Budget, random: Random, jobs: int
    ) -> None:
        self.task = task
        self.budget = budget
        self.context = Context(random, self._pace)
        self.started = monotonic()
        self._jobs, self._repeats = jobs, algorithm._repeats_members
        #: What `Auto` chose, in words.
        self.choices: dict[str, str] = {}
        self._best_points: BestPoints | None = None
        if isinstance(algorithm, Auto):
            algorithm = design = choose(algorithm, task, budget)
            self._breeder: Breeder = AutoBreeder(task, design, self.context)
            self._best_points, self.choices = BestPoints(design.points, task), design.words
        else:
            self._breeder = Breeder(task, algorithm, self.context)
        self._stages = algorithm._stages(task.objectives, self._breeder.pop_size)
        # Under a penalty, the population may well drop the best feasible points.
        penalises = not isinstance(self._breeder.constraints, FeasibilityFirst)
        self._archive_size = task.archive_size or self._breeder.pop_size * penalises
        self._borders = [0.0, *accumulate(stage.share for stage in self._stages[:-1]), 1.0]
        self._nobody = Members.empty(task.space.size, len(task.objectives))
        #: Of a warm start: genomes to evaluate, and those whose values are known.
        self.seeds = self.known_seeds = self._nobody.genomes
        self.restore(State(self._nobody, self._nobody, self._nobody))

    def restore(self, state: State) -> None:
        self.state = state
        self._stage = self._stages[len(state.winners)]
        self.in_last_stage = self._stage is self._stages[-1]
        self._survive = self._stage.survival(state.winners.F)

    @property
    def seconds(self) -> float:
        return monotonic() - self.started

    def progress(self) -> float:
        counted = self.budget.counted_share(self.state.generation, self.state.evaluations)
        return min(max(counted, self.budget.timed_share(self.seconds)), 1)

    def propose(self) -> Floats:
        """The next candidates. There are none if the whole space is in the population."""
        state, limit = self.state, self.budget.evaluations
        most = 2**31 if limit is None else limit - state.evaluations
        if state.standing is not None and (self.in_last_stage or not self._stage_is_over()):
            children = self._breeder.children(state.population, state.standing, most)
            if len(children) or self.in_last_stage:
                return children
        if state.standing is not None:
            state.winners = state.winners.joined(state.population.take(np.zeros(1, np.int32)))
            state.population, state.standing = self._nobody, None
            self.restore(state)
        seeds = self.seeds
        if not self._stage.is_scalar:
            seeds = np.concatenate((seeds, state.winners.genomes))
        return self._breeder.first(seeds, self.known_seeds, most)

    def _stage_is_over(self) -> bool:
        border = self._borders[len(self.state.winners) + 1]
        return self.progress() >= border - 1e-9

    def _pace(self) -> Pace:
        state, budget = self.state, self.budget
        opens, closes = self._borders[len(state.winners)], self._borders[len(state.winners) + 1]
        width = closes - opens
        start = budget.counted_share(state.generation, state.evaluations)
        end = budget.counted_share(
            state.generation + 1, state.evaluations + self._breeder.offspring
        )
        seconds = math.inf if budget.seconds is None else max(budget.seconds, 1e-9)
        return Pace(
            (start - opens) / width,
            (end - opens) / width,
            seconds * width,
            self.started + seconds * closes,
            self._jobs,
        )

    def absorb(self, children: Members, evaluated: Members) -> None:
        """`evaluated` are those of the children that came from no cache."""
        state, task, context = self.state, self.task, self.context
        parents, archive = state.population, state.archive
        if self._best_points is not None:
            archive = self._best_points.archived(archive, children)
        elif self._archive_size and not self._stage.is_scalar:
            archive = task.archived(archive, children, self._archive_size)
        if task.distinct_objectives:
            old, new = (np.column_stack((x.F, x.violation)) for x in (parents, children))
            children = children.take(Sieve(context.workspace).find_new(old, new, len(new)))
        fitness, excess = self._breeder.fitness(parents, children, evaluated)
        keep = min(self._breeder.pop_size, len(fitness))
        rows, standing = self._survive(fitness, excess, keep, context)
        survivors = parents.picked(children, rows)
        self._breeder.follow(parents, children, rows, survivors)
        state.population, state.standing, state.archive = survivors, standing, archive
        state.generation += 1

    def front(self) -> Members:
        """The archive or the first front; in a single-objective stage, the winners so far."""
        state = self.state
        if self._stage.is_scalar:
            leader = state.population.take(np.arange(min(len(state.population), 1), dtype=np.int32))
            found = state.winners.joined(leader)
            return state.archive.archived(found, len(state.archive) + len(found))
        if len(state.archive) and self._best_points is None:
            return state.archive
        return first_front(state.population if len(state.population) else state.winners)

    def best(self, news: Members) -> Members:
        """The result: the front, with candidates that are evaluated but not yet absorbed."""
        if self._best_points is not None:
            return self._best_points.chosen(self.state.archive.joined(self.front()).joined(news))
        front = self.front()
        return front.archived(news, len(front) + len(news)) if len(news) or self._repeats else front
