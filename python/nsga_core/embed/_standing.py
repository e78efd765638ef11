"""What other libraries' NSGA-II expect of survival: the rows, with their ranks and distances."""

from numpy.typing import ArrayLike

from nsga_core._core import survival
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import as_points, refuse_nan
from nsga_core.kernels._pareto import prunes


def survivors(
    F: ArrayLike, k: int, crowding: str, violation: Floats | None = None
) -> tuple[list[int], list[int], list[float]]:
    points = as_points(F)
    refuse_nan(F=points)
    keep = min(k, len(points))
    rows, rank, distance = survival.select(
        Workspace(), points, violation, keep, prunes(crowding), True
    )
    # Both libraries average over the objectives where we sum.
    return rows.tolist(), rank.tolist(), (distance / points.shape[1]).tolist()
