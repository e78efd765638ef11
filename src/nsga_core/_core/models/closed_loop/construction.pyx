from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport is_past
from nsga_core._core.models.closed_loop.data cimport (
    FACILITY_KINDS, PLANT, SUPPLIER, Data, count_of, need_of,
)
from nsga_core._core.models.closed_loop.genome cimport flag_of
from nsga_core._core.models.closed_loop.intake cimport optimise_intake, solve_all
from nsga_core._core.models.closed_loop.solution cimport (
    Search, Solution, is_always_open, spare_capacity,
)
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, isize

cdef enum:
    SLOPE_ROUNDS = 3
    CLOSING_ODDS = 3  # one flip in so many is made to close a facility

cdef f64 LEAST_LOAD = 0.05  # a fixed cost is spread over at least this share of the capacity
cdef f64 LARGEST_SLOPE = 1e100  # the flow solver needs finite costs


cdef isize next_to_flip(const Solution* s, int kind, const f64* key, bint is_open) noexcept nogil:
    """The open facility with the least key, or the closed one with the greatest. Or -1.

    An existing facility is never chosen.
    """
    cdef isize f, found = -1
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        if s.is_open[f] == is_open and not s.data.is_existing[f] and (
                found < 0 or (key[f] < key[found] if is_open else key[f] > key[found])):
            found = f
    return found


cdef void repair_layer(Search* search, int kind) noexcept nogil:
    """Open what pays by itself, and meet the limit and the need, in the order of `merit`."""
    cdef Solution* s = &search.solution
    cdef isize f, small, opened, most = s.data.most_open[kind]
    for f in range(s.data.first[kind], s.data.first[kind + 1]):
        if is_always_open(s.data, kind) or s.data.is_existing[f] or (
                s.fixed[f] < 0 and most == count_of(s.data, kind) and not search.is_locked[f]):
            s.is_open[f] = True
    spare_capacity(s, kind, &opened)
    for _ in range(opened - most):
        s.is_open[next_to_flip(s, kind, search.merit, True)] = False
    while spare_capacity(s, kind, &opened) < 0:
        f = next_to_flip(s, kind, search.merit if opened < most else s.capacity, False)
        if f < 0:
            return
        if opened == most:
            small = next_to_flip(s, kind, s.capacity, True)
            if small < 0 or s.capacity[small] >= s.capacity[f]:
                return
            s.is_open[small] = False
        s.is_open[f] = True


cdef void start_from_openings(Search* search, f64 end) noexcept nogil:
    cdef int kind
    for kind in range(FACILITY_KINDS):
        repair_layer(search, kind)
    solve_all(search)
    optimise_intake(search, end)


cdef void open_by_slope_scaling(Search* search, f64 noise, f64 end) noexcept nogil:
    """Spread each fixed cost over the capacity, and then over what the facility came to handle."""
    cdef Solution* s = &search.solution
    cdef const Data* data = s.data
    cdef isize f, done
    cdef int kind
    cdef f64 load
    memcpy(search.true_unit, s.unit, data.facilities * sizeof(f64))
    memset(search.is_locked, 0, data.facilities)
    memset(s.is_open, 1, data.facilities)
    for f in range(data.facilities):
        search.extra[f] = 0 if data.is_existing[f] else max(s.fixed[f], 0.0)
        search.extra[f] *= 1 + noise * (2 * uniform(&search.stream) - 1)
    for done in range(SLOPE_ROUNDS):
        for kind in range(FACILITY_KINDS):
            for f in range(data.first[kind], data.first[kind + 1]):
                load = min(s.capacity[f], need_of(data, s.period, kind))
                if load > 0 and (done == 0 or s.throughput[f] > 0):
                    load = max(s.throughput[f], LEAST_LOAD * load) if done else load
                    s.unit[f] = search.true_unit[f] + min(search.extra[f] / load, LARGEST_SLOPE)
        solve_all(search)
        if is_past(&search.deadline, end):
            break
    memcpy(s.unit, search.true_unit, data.facilities * sizeof(f64))
    for f in range(data.facilities):
        s.is_open[f] = s.throughput[f] > 0 or s.fixed[f] <= 0
        search.merit[f], s.dual[f] = s.throughput[f], 0
    start_from_openings(search, end)


cdef void open_like(Search* search, const f64* flags, int flips) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef const Data* data = s.data
    cdef isize f, other
    cdef int kind
    memset(search.is_locked, 0, data.facilities)
    for f in range(data.facilities):
        s.is_open[f], search.merit[f] = flag_of(flags[f]), uniform(&search.stream)
    for _ in range(flips):
        kind, f = SUPPLIER, data.first[PLANT] if is_always_open(data, SUPPLIER) else 0
        f += below(&search.stream, data.facilities - f)
        while f >= data.first[kind + 1]:
            kind += 1
        # Most facilities are closed, so a uniform choice would seldom close one.
        other = next_to_flip(s, kind, search.merit, True)
        f = other if other >= 0 and below(&search.stream, CLOSING_ODDS) == 0 else f
        s.is_open[f], search.is_locked[f] = not s.is_open[f], True
        search.merit[f] = 2 if s.is_open[f] else -1  # beyond the others', so repair keeps it
    start_from_openings(search, INFINITY)
