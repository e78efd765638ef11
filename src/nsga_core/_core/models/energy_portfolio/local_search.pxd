from nsga_core._core.models.energy_portfolio.solution cimport Search
from nsga_core._core.types cimport f64

cdef enum:
    OTHER_AREAS = 2  # that a plant may move to in one turn, and that a perturbation activates

# Improves the active areas until no move gains.
cdef void descend(Search* search) noexcept nogil

# A descent with every area active.
cdef void local_search(Search* search) noexcept nogil

# Drops or postpones the plants that this generation leaves idle, where that gains.
cdef void drop_idle_plants(Search* search, const f64* energy) noexcept nogil
