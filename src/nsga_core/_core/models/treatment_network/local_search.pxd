from nsga_core._core.models.treatment_network.solution cimport Search

# Takes an accepted solution to a local optimum that leaves alone what is fixed or tabu.
# The cap is raised if nothing feasible is found within it.
cdef void descend(Search* s) noexcept nogil
