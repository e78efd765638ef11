from nsga_core._core.models.energy_portfolio.solution cimport Search
from nsga_core._core.types cimport f64, isize

# Keeps a perturbation unless it loses more than that, to reach plans that no weights favour.
cdef void random_step(Search* search, f64 max_loss) noexcept nogil

# Perturbs and descends that many times, and keeps each result that is no worse.
cdef void iterated_local_search(Search* search, isize perturbations) noexcept nogil
