from nsga_core._core.models.treatment_network.solution cimport Search
from nsga_core._core.types cimport f64, isize

# What each source would cost at each centre, if containers came in fractions. The other functions
# here, and the moves of centres, need those values.
cdef void value_sources(Search* s) noexcept nogil

# `best_centre` needs the overheads too, and `move_source` keeps them up to date.
cdef void update_overheads(Search* s) noexcept nogil
cdef void move_source(Search* s, isize source, isize centre) noexcept nogil

# The centre to which a move is estimated to change the cost least, and by less than `best`.
cdef isize best_centre(const Search* s, isize source, f64 best, bint may_open) noexcept nogil

cdef void improve_sources(Search* s) noexcept nogil
