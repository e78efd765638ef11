"""A second chance for candidates that lie on a bound, where many functions are undefined.

Clipping breeds such candidates, and must: only they reach an optimum on a bound exactly.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from nsga_core._typing import Floats
from nsga_core.search.space import Space

#: What a function raises where it has no value, as for 0 / 0, log(0) or a singular matrix.
UNDEFINED = (ArithmeticError, ValueError, RuntimeWarning)
# The least share of a range that still counts beside 1, so that 1 - x and 1 + x are not 1.
_MARGIN = 2.0**-50
_LOG_MARGIN = 2e-10  # values on a log scale have 11 digits
Value = TypeVar("Value")


@np.errstate(under="ignore")
def moved_inside(space: Space, genomes: Floats) -> Floats | None:
    """A copy with each real value that is on a bound just inside it, or None if there is none."""
    moved = genomes.copy()
    for block in (block for block in space.blocks if not block.variable._is_integer):
        (low, high), values = block.variable._gene_bounds, moved[:, block.columns]
        margin = (high - low) * _MARGIN + _LOG_MARGIN * (block.variable._scale is not None)
        inner_low = np.maximum(low + margin, np.nextafter(low, high))
        inner_high = np.minimum(high - margin, np.nextafter(high, low))
        has_room = inner_low <= inner_high
        np.copyto(values, inner_low, where=has_room & (values == low))
        np.copyto(values, inner_high, where=has_room & (values == high))
    return None if np.array_equal(moved, genomes) else moved


def where_defined(function: Callable[[Floats], Value], space: Space, genomes: Floats) -> Value:
    """Call a function of a whole batch. If it is undefined there, `genomes` are moved in place."""
    try:
        return function(genomes)
    except UNDEFINED:
        if (moved := moved_inside(space, genomes)) is None:
            raise
    genomes[:] = moved
    return function(genomes)
