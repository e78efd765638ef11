# Completes a solution whose tours and links are missing or unsuited. Its program is offered the
# links and hauls of negative reduced cost, with their fixed charges spread over the tonnes.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.solution cimport Solution
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32
from nsga_core._core.workspace cimport Scratch

cdef struct Fleet:
    f64 tour_spread  # the shares of their fixed charges that offered hauls and links bear
    f64 link_spread
    f64 price  # of emissions
    f64 largest  # capacity
    i32* typical  # by period: the vehicle whose rates a haul has until it gets its own
    f64* load  # by vehicle
    i32* tours  # by site
    f64* wanted
    i32* centres

cdef void take_fleet(Scratch* scratch, const Data* data, Fleet* fleet) noexcept nogil
cdef SolverStatus generate_columns(Solution* solution, Fleet* fleet, f64 price,
                                   bint has_gaps) noexcept nogil
