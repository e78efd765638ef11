# Iterated local search for the least cost or impact, where open facilities are limited.
#
# Each period has a walk for each of the two, which goes on from generation to generation and starts
# anew when it stalls. Its state is its best openings, and then the iterations that it has left.
from nsga_core._core.models.closed_loop.data cimport Data
from nsga_core._core.models.closed_loop.solution cimport Search
from nsga_core._core.models.closed_loop.solution_pool cimport Pool
from nsga_core._core.types cimport f64, isize

cdef enum:
    WALKS = 2  # by score


cdef inline isize walk_size(const Data* data) noexcept nogil:
    return data.facilities + 1


# These follow `set_weights`, and offer what they find to the pool. `genome` is the best plan for
# those weights, and `block` and `totals` are scratch memory.
cdef void try_other_periods(Search* search, Pool* pool, const f64* genome, f64* block, f64* totals,
                            f64 end) noexcept nogil
cdef void continue_walk(Search* search, Pool* pool, const f64* genome, f64* walk, f64* block,
                        f64* totals, f64 end) noexcept nogil
