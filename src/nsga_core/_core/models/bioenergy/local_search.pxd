# Random changes to tours and links, and the descent that tries them.
from nsga_core._core.models.bioenergy.drafts cimport Draft
from nsga_core._core.models.bioenergy.routes cimport Route
from nsga_core._core.models.bioenergy.solution cimport NONE, Solution
from nsga_core._core.random cimport below
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, isize

# Adds a random move of that vehicle's tour to the draft. False if it makes no sense.
cdef bint change_tours(Solution* solution, Draft* draft, isize period, isize vehicle) noexcept nogil
cdef SolverStatus descend(Solution* solution, Draft* draft, isize moves,
                          f64 temperature) noexcept nogil


cdef inline isize busy_vehicle(Solution* solution, isize period, isize site) noexcept nogil:
    """One with a tour from the site, or from anywhere if that is NONE. Failing that, any."""
    cdef isize vehicles = solution.data.vehicles, vehicle = below(&solution.stream, vehicles), _try
    cdef const Route* route
    for _try in range(3 * vehicles):
        route = &solution.routes[period * vehicles + vehicle]
        if route.length and (site == NONE or route.site == site):
            break
        vehicle = below(&solution.stream, vehicles)
    return vehicle
