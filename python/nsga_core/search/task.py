"""What the generation loop needs from a problem, whether a user's or a model's."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from nsga_core._typing import Floats
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.batch import Batch, Supervisor
from nsga_core.search.budget import Budget
from nsga_core.search.objectives import Objectives as Objectives
from nsga_core.search.population import Context, Members
from nsga_core.search.selection import Selection, tournament
from nsga_core.search.space import Space


class Task(ABC):
    """A space of genomes and the way to score them."""

    space: Space
    objectives: Objectives

    #: The archive's capacity. With 0, the result is the last population's first front.
    archive_size: int = 0
    #: Whether `improve` is a repair that even a warm start needs. If not, that is kept as given.
    repairs: ClassVar[bool] = False
    #: Whether `evaluate` may mark candidates as failed.
    may_fail: bool = False
    #: Whether a child whose objectives equal a member's is turned away.
    distinct_objectives: bool = False

    def algorithm(self) -> Algorithm:
        """The default algorithm, whose options also fill those that another leaves open."""
        return NSGA2()

    def selection(self) -> Selection:
        """How parents are drawn if no algorithm says."""
        return tournament

    def budget(self) -> Budget:
        """The budget if none is given."""
        return Budget(generations=250)

    def first_size(self, pop_size: int, given: int) -> int:
        """How many members the population starts with, counting the given ones."""
        return max(pop_size, given)

    def start(self, count: int, context: Context) -> Floats:
        return self.space.sample(count, context.random.generator())

    @abstractmethod
    def encode(self, initial: Any) -> Floats:
        """Genomes for a warm start."""

    def improve(self, genomes: Floats, context: Context) -> Floats:
        """Repair or improve new genomes, which may be changed in place."""
        return genomes

    def archived(self, archive: Members, newcomers: Members, capacity: int) -> Members:
        return archive.archived(newcomers, capacity)

    @abstractmethod
    def evaluate(self, genomes: Floats) -> Members:
        """A candidate that could not be evaluated has infinite objectives and violation."""

    def evaluate_batch(self, batch: Batch, supervisor: Supervisor) -> Members:
        """A task that evaluates in pieces keeps them in the batch, and may stop at the deadline."""
        return self.evaluate(batch.genomes)

    def close(self) -> None:  # noqa: B027
        """End any workers. They are started again if they are needed."""

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """Plain data that tells this task from others, for checkpoints."""

    def confirm(self, members: Members) -> bool:
        """Whether members from a checkpoint could have come from this task."""
        return True


class Solvable(ABC):
    """A model's instance, as `optimize` sees it."""

    @abstractmethod
    def _task(self, objectives: Sequence[str] | None, preset: str | None) -> Task: ...


class PlanTask(Task):
    """A task whose genomes stand for plans."""

    instance: Any
    preset: str

    @abstractmethod
    def plan(self, genome: Floats) -> Any: ...
