"""Checked array functions over the compiled core. Rows are points."""

from nsga_core.kernels._decoders import decode_keys, decode_priorities, split_routes
from nsga_core.kernels._pareto import (
    crowding_distance,
    is_nondominated,
    nondominated_rank,
    select_survivors,
)
from nsga_core.kernels._penalties import constraint_violation, penalize

__all__ = [
    "constraint_violation",
    "crowding_distance",
    "decode_keys",
    "decode_priorities",
    "is_nondominated",
    "nondominated_rank",
    "penalize",
    "select_survivors",
    "split_routes",
]
