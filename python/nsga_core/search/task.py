"""What the generation loop needs from a problem, whether a user's or a model's."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from nsga_core._errors import InputError, require_choice, require_count
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import signs
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.budget import Budget
from nsga_core.search.population import Context, Members
from nsga_core.search.selection import Selection, tournament
from nsga_core.search.space import Space


@dataclass(frozen=True)
class Objectives:
    names: tuple[str, ...]
    maximize: tuple[bool, ...]

    @staticmethod
    def parse(objectives: int | Mapping[str, str]) -> "Objectives":
        if not isinstance(objectives, Mapping):
            count = require_count('objectives, if not like {"cost": "min"},', objectives, 1)
            objectives = {f"f{number + 1}": "min" for number in range(count)}
        if not objectives:
            raise InputError("there must be at least one objective")
        senses = [require_choice("sense", sense, ("min", "max")) for sense in objectives.values()]
        return Objectives(tuple(map(str, objectives)), tuple(sense == "max" for sense in senses))

    @property
    def signs(self) -> Floats:
        return signs(self.maximize, len(self.names))

    @property
    def senses(self) -> dict[str, str]:
        return {n: "max" if up else "min" for n, up in zip(self.names, self.maximize, strict=True)}

    def __len__(self) -> int:
        return len(self.names)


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

    def encode(self, initial: Any) -> Floats:
        """Genomes for a warm start."""
        return self.space.encode("initial", initial)

    def improve(self, genomes: Floats, context: Context) -> Floats:
        """Repair or improve new genomes, which may be changed in place."""
        return genomes

    def archived(self, archive: Members, newcomers: Members, capacity: int) -> Members:
        return archive.archived(newcomers, capacity)

    @abstractmethod
    def evaluate(self, genomes: Floats) -> Members:
        """A candidate that could not be evaluated has infinite objectives and violation."""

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

    @abstractmethod
    def plan(self, genome: Floats) -> Any: ...
