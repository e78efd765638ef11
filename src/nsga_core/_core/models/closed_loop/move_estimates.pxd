# Lagrangian estimates of moves. Each layer is seen as a facility location problem of its own, with
# the neighbouring layers and the other facilities' capacities replaced by their prices.
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.random cimport mix
from nsga_core._core.types cimport isize, u64


cdef inline u64 move_key(isize closes, isize opens) noexcept nogil:
    return mix(<u64>(closes + 2) << 32 | <u64>(opens + 2))


# The free facility that seems cheapest to close, of those that leave capacity enough. Or -1.
cdef isize best_to_close(Search* search, int kind) noexcept nogil

# Fills `moves` with the layer's most promising ones, best first.
cdef void propose_moves(Search* search, int kind) noexcept nogil
