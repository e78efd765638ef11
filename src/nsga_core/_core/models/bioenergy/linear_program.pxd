# The rows and columns that decide all tonnes, given plants, tours and links. Products are counted
# in tonnes of biomass.
from nsga_core._core.models.bioenergy.data cimport Data, Link
from nsga_core._core.models.bioenergy.solution cimport Solution
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize

cdef i32 add_haul(Solution* solution, isize period, isize site, isize centre, i32 vehicle_row,
                  f64 cost, f64 factor, f64 capacity) noexcept nogil
cdef i32 add_stop(Solution* solution, isize tour, isize site, isize centre) noexcept nogil
cdef i32 add_delivery(Solution* solution, i32 number, Link link, isize period,
                      f64 surcharge) noexcept nogil
cdef void state_program(Solution* solution, bint elastic) noexcept nogil
cdef SolverStatus solve_program(Solution* solution) noexcept nogil
cdef SolverStatus load(Solution* solution, bint elastic) noexcept nogil


cdef inline f64 making_cost(const Solution* solution, Link link, isize period) noexcept nogil:
    cdef const Data* data = solution.data
    return data.conversion[link.product] * data.production_cost[
        (link.product * data.sizes + solution.size[link.site]) * data.periods + period]


cdef inline i32 market_row(const Solution* solution, Link link, isize period) noexcept nogil:
    return solution.market_rows[
        (link.product * solution.data.markets + link.market) * solution.data.periods + period]
