"""`Auto`, as the user states it."""

from dataclasses import dataclass

from nsga_core._errors import require_count
from nsga_core.search.algorithms import Algorithm


@dataclass(frozen=True, kw_only=True, repr=False)
class Auto(Algorithm):
    """NSGA-II's ranking, with everything else chosen from the problem's shape and the budget.

    It chooses the population size, survival, operators and constraint handling, and
    `Result.choices` says which. Any option of the other algorithms that you give is kept.

    Args:
        points: The size of the result, which is chosen by hypervolume from all evaluations.

    Raises:
        InputError: An argument is out of range.

    Examples:
        >>> import nsga_core as nc
        >>> def f(x):
        ...     return x[0] ** 2, (x[0] - 1) ** 2
        >>> problem = nc.Problem(f, nc.Real(0, 1), objectives=2, batch=False)
        >>> len(nc.optimize(problem, nc.Auto(points=5), evaluations=200, seed=1))
        5
    """

    points: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("points", self.points, 1, 2**24)
