"""Checked array functions over the compiled core. Rows are points."""

from nsga_core.kernels._decoders import decode_keys, decode_priorities, split_routes
from nsga_core.kernels._pareto import (
    crowding_distance,
    is_nondominated,
    nondominated_rank,
    select_survivors,
)
from nsga_core.kernels._penalties import constraint_violation, penalize
from nsga_core.kernels._subsets import hypervolume_subset

__all__ = [
    "constraint_violation",
    "crowding_distance",
    "decode_keys",
    "decode_priorities",
    "hypervolume_subset",
    "is_nondominated",
    "nondominated_rank",
    "penalize",
    "select_survivors",
    "split_routes",
]
