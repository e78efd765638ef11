# The scores of a genome or chromosome, and the way between those and a plan's flows.
from nsga_core._core.models.closed_loop.data cimport COLLECTION, SPLITS, Data, count_of
from nsga_core._core.types cimport f64, isize


cdef inline isize totals_size(const Data* data) noexcept nogil:
    """The totals are what each place received, and then what went out through each outlet."""
    return 2 * data.places + SPLITS * count_of(data, COLLECTION)


# Sets every score, and returns the violation. `totals` is scratch memory of `totals_size`.
cdef f64 score_block(const Data* data, isize period, const f64* block, f64* totals,
                     f64* scores) noexcept nogil
