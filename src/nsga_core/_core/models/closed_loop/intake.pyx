from libc.math cimport fabs
from libc.string cimport memcpy

from nsga_core._core.deadline cimport is_past
from nsga_core._core.models.closed_loop.data cimport COLLECTION, count_of
from nsga_core._core.models.closed_loop.prices cimport price_intake
from nsga_core._core.models.closed_loop.solution cimport COLLECT, SUBNETWORKS, Search, Solution
from nsga_core._core.models.closed_loop.subnetworks cimport solve_subnetwork
from nsga_core._core.types cimport f64, isize

cdef enum:
    INTAKE_ROUNDS = 8
    STEP_RESOLUTION = 1000  # no step is shorter than one such part of the way

# A change in value counts as a gain only beyond these.
cdef f64 RELATIVE_TOLERANCE = 1e-11, LEAST_TOLERANCE = 1e-300


cdef f64 solve_downstream(Search* search, f64 share) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef const f64* delivered = s.throughput + s.data.first[COLLECTION]
    cdef isize i
    cdef int net
    cdef f64 change = 0
    for i in range(count_of(s.data, COLLECTION)):
        s.intake[i] = delivered[i] if share == 1 else (
            share * delivered[i] + (1 - share) * search.intake[i])
    if share < 1:
        solve_subnetwork(s, COLLECT, True)
    for net in range(SUBNETWORKS):
        search.is_stale[net] = True
        if net != COLLECT:
            solve_subnetwork(s, net)
        change += s.nets[net].value - search.value[net]
    return change


cdef void accept_flows(Search* search) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef int net
    memcpy(search.intake, s.intake, count_of(s.data, COLLECTION) * sizeof(f64))
    for net in range(SUBNETWORKS):
        search.value[net], search.is_stale[net] = s.nets[net].value, False


cdef void restore(Search* search, int net) noexcept nogil:
    cdef Solution* s = &search.solution
    if search.is_stale[net]:
        memcpy(s.intake, search.intake, count_of(s.data, COLLECTION) * sizeof(f64))
        solve_subnetwork(s, net, True)
        search.is_stale[net] = False


cdef void restore_all(Search* search) noexcept nogil:
    cdef int net
    for net in range(SUBNETWORKS):
        restore(search, net)


cdef f64 collect_by_prices(Search* search) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef isize i, first = s.data.first[COLLECTION]
    solve_subnetwork(s, COLLECT)
    search.is_stale[COLLECT] = True
    cdef f64 change = s.nets[COLLECT].value - search.value[COLLECT]
    for i in range(count_of(s.data, COLLECTION)):
        change += s.price[first + i] * (s.throughput[first + i] - search.intake[i])
    return change


cdef void renew_intake_prices(Search* search) noexcept nogil:
    cdef int net
    for net in range(COLLECT + 1, SUBNETWORKS):
        restore(search, net)
    price_intake(&search.solution)


cdef void optimise_intake(Search* search, f64 end) noexcept nogil:
    """The value is convex in the intake. A step that overshoots is cut where two tangents meet."""
    cdef Solution* s = &search.solution
    cdef isize i, first = s.data.first[COLLECTION]
    cdef f64 slope, change, far_slope, share
    for _ in range(INTAKE_ROUNDS):
        if is_past(&search.deadline, end):
            return
        renew_intake_prices(search)
        slope = collect_by_prices(search)
        if slope > -search.tolerance:
            return
        change = solve_downstream(search, 1)
        if change > -search.tolerance:
            price_intake(s)
            far_slope = s.nets[COLLECT].value - search.value[COLLECT]
            for i in range(count_of(s.data, COLLECTION)):
                far_slope += s.price[first + i] * (s.intake[i] - search.intake[i])
            if not 0 < (far_slope - change) * STEP_RESOLUTION > far_slope - slope:
                return
            share = min((far_slope - change) / (far_slope - slope), 1.0)
            if solve_downstream(search, share) > -search.tolerance:
                return
        accept_flows(search)


cdef void solve_all(Search* search) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef isize f
    cdef int net
    price_intake(s)
    solve_subnetwork(s, COLLECT)
    solve_downstream(search, 1)
    accept_flows(search)
    search.tolerance = LEAST_TOLERANCE
    for net in range(SUBNETWORKS):
        search.tolerance += RELATIVE_TOLERANCE * fabs(search.value[net])
    for f in range(s.data.facilities):
        search.tolerance += RELATIVE_TOLERANCE * fabs(s.fixed[f]) * s.is_open[f]
