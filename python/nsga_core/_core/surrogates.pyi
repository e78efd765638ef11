import numpy as np
from numpy.typing import NDArray

from nsga_core._typing import Floats

def interpolate(points: Floats, values: Floats, wanted: Floats) -> Floats | None: ...
def fit_slopes(points: Floats, values: Floats) -> Floats: ...
def move_to_zero(
    points: Floats,
    values: Floats,
    slopes: Floats,
    neighbours: int,
    is_free: NDArray[np.uint8],
    moved: Floats,
) -> None: ...
