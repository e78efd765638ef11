"""When a run stops, and how far along it is."""

import math
from dataclasses import dataclass
from time import monotonic

from nsga_core._errors import require_count, require_number


@dataclass(frozen=True)
class Budget:
    """The first limit reached stops the run. The first population is generation 0."""

    generations: int | None = None
    evaluations: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        for name, require, least in (
            ("generations", require_count, 0),
            ("evaluations", require_count, 1),
            ("seconds", require_number, 0),
        ):
            if (limit := getattr(self, name)) is not None:  # kept as a plain number, for JSON
                object.__setattr__(self, name, require(name, limit, least))

    def reached(self, generations: int, evaluations: int, seconds: float) -> str | None:
        if self.generations is not None and generations >= self.generations:
            return "generations"
        if self.evaluations is not None and evaluations >= self.evaluations:
            return "evaluations"
        if self.seconds is not None and seconds >= self.seconds:
            return "seconds"
        return None

    def counted_share(self, generations: int, evaluations: int) -> float:
        """The share that is used after that many generations and evaluations."""
        by_generations = (
            0 if self.generations is None else (generations + 1) / (self.generations + 1)
        )
        return max(by_generations, evaluations / (self.evaluations or math.inf))

    def timed_share(self, seconds: float) -> float:
        return 0 if self.seconds is None else seconds / max(self.seconds, 1e-9)


@dataclass(slots=True)
class Pace:
    """Where a generation lies in its stage, for a task that adapts its effort to the budget.

    By counts, it runs from share `start` to `end` of the stage. By the clock, the stage lasts
    `seconds` and ends at `deadline`, both infinite if there is no time limit.
    """

    start: float
    end: float
    seconds: float
    deadline: float
    jobs: int

    def progress(self) -> float:
        """The share of the stage that is used by now."""
        timed = 1 - (self.deadline - monotonic()) / self.seconds if self.seconds < math.inf else 0
        return min(max(self.start, timed, 0), 1)
