"""`Auto`, as the user states it."""

from dataclasses import dataclass

from nsga_core._errors import require_count
from nsga_core.search.algorithms import Algorithm


@dataclass(frozen=True, kw_only=True, repr=False)
class Auto(Algorithm):
    """NSGA-II's ranking, with everything else chosen from the problem's shape and the budget.

    It chooses the population, survival, operators and constraint handling; `Result.choices` says
    which. Any option that you give is kept. The result is the best `points` of all that were
    evaluated, by hypervolume.
    """

    points: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("points", self.points, 1, 2**24)
