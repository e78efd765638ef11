from libc.string cimport memcpy, memset

from nsga_core._core.deadline cimport is_past
from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, DISPOSAL, DISTRIBUTOR, FACILITY_KINDS, PLANT, REPAIR, Data, count_of,
)
from nsga_core._core.models.closed_loop.intake cimport (
    accept_flows, collect_by_prices, optimise_intake, renew_intake_prices, restore, restore_all,
    solve_downstream,
)
from nsga_core._core.models.closed_loop.linear_program cimport gains_by_best_flows, optimise_flows
from nsga_core._core.models.closed_loop.move_estimates cimport move_key, propose_moves
from nsga_core._core.models.closed_loop.prices cimport price_repaired, price_supply
from nsga_core._core.models.closed_loop.solution cimport (
    FAILED_MOVES, PENALTY_FACTOR, SUBNETWORKS, Failure, Move, Search, Solution, is_always_open,
    is_free, set_penalty, spare_capacity, subnetwork_of, uses_missing_arcs, write_block,
)
from nsga_core._core.models.closed_loop.subnetworks cimport connect, solve_subnetwork
from nsga_core._core.random cimport below
from nsga_core._core.types cimport f64, isize, u64

cdef enum:
    MOST_FAILURES = 6  # failed trials, before the next layer has its turn
    PENALTY_RISES = 2
    TRIALS_PER_FACILITY = 3  # moves that one descent may try


cdef bint is_allowed(const Solution* s, int kind, Move move) noexcept nogil:
    cdef isize opened
    cdef f64 spare = spare_capacity(s, kind, &opened)
    if move.closes >= 0:
        spare, opened = spare - s.capacity[move.closes], opened - 1
    if move.opens >= 0:
        spare, opened = spare + s.capacity[move.opens], opened + 1
    return ((move.closes < 0 or s.is_open[move.closes])
            and (move.opens < 0 or not s.is_open[move.opens])
            and spare >= 0 and opened <= s.data.most_open[kind])


cdef bint try_move(Search* search, int kind, Move move, f64 end) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef int net = subnetwork_of(kind)
    cdef u64 key = move_key(move.closes, move.opens)
    cdef f64 least, change = search.tolerance
    if move.closes >= 0:
        s.is_open[move.closes] = False
        change -= s.fixed[move.closes]
    if move.opens >= 0:
        s.is_open[move.opens] = True
        change += s.fixed[move.opens]
        connect(s, kind, move.opens)
    cdef f64 fixed = change
    if kind != COLLECTION:
        solve_subnetwork(s, net)
        change += s.nets[net].value - search.value[net]
        search.is_stale[net] = not change < 0
        if change < 0:
            search.value[net] = s.nets[net].value
            return True
    else:
        least = change + collect_by_prices(search)
        change = change + solve_downstream(search, 1) if least < 0 else least
        if change < 0:
            accept_flows(search)
            return True
        if least < 0 and change < search.near_miss and gains_by_best_flows(search, fixed, end):
            return True
    if move.closes >= 0:
        s.is_open[move.closes] = True
    if move.opens >= 0:
        s.is_open[move.opens] = False
    search.failures[key % FAILED_MOVES] = Failure(key, search.descents,
                                                  max(change - move.estimate, 0.0))
    return False


cdef void price_layer(Search* search, int kind) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef isize i
    memcpy(s.intake, search.intake, count_of(s.data, COLLECTION) * sizeof(f64))
    if kind == COLLECTION:
        renew_intake_prices(search)
        collect_by_prices(search)
    else:
        restore(search, subnetwork_of(kind))
    for i in range(PLANT, kind + 1 if kind <= DISTRIBUTOR else 0):
        price_supply(s, <int>i)
    if kind == REPAIR:
        price_repaired(s)


cdef bint improve_layer(Search* search, int kind, isize failures_left, isize* trials,
                        f64 end) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef isize i
    cdef bint gained = False
    price_layer(search, kind)
    propose_moves(search, kind)
    for i in range(search.move_count):
        if not failures_left or trials[0] <= 0 or is_past(&search.deadline, end):
            break
        if is_allowed(s, kind, search.moves[i]):
            trials[0] -= 1
            if try_move(search, kind, search.moves[i], end):
                gained = True
            else:
                failures_left -= 1
    return gained


cdef bint improve_layers(Search* search, int layers, isize failures, f64 end) noexcept nogil:
    cdef const Data* data = search.solution.data
    cdef int kind = below(&search.stream, FACILITY_KINDS), unchanged = 0
    cdef isize trials = TRIALS_PER_FACILITY * data.facilities
    cdef bint moved = False
    search.descents += 1
    while unchanged < FACILITY_KINDS and trials > 0 and not is_past(&search.deadline, end):
        kind, unchanged = (kind + 1) % FACILITY_KINDS, unchanged + 1
        if (layers >> kind & 1 and count_of(data, kind) and not is_always_open(data, kind)
                and improve_layer(search, kind, failures, &trials, end)):
            unchanged, moved = 0, True
    memset(search.is_locked, 0, data.facilities)
    return moved


cdef void descend(Search* search, f64 end) noexcept nogil:
    memset(search.failures, 0, FAILED_MOVES * sizeof(Failure))
    cdef bint moved = improve_layers(search, ALL_LAYERS, MOST_FAILURES, end)
    if search.solution.data.is_missing:  # the line search stalls where a penalty sets in
        optimise_flows(search, end)
    elif moved:
        optimise_intake(search, end)


cdef bint avoid_missing_arcs(Search* search, f64 end) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef int rises, net
    for rises in range(PENALTY_RISES + 1):
        restore_all(search)
        if not uses_missing_arcs(s):
            return True
        if rises < PENALTY_RISES:
            set_penalty(s, PENALTY_FACTOR * s.penalty)
            for net in range(SUBNETWORKS):
                search.is_stale[net] = True
            restore_all(search)
            accept_flows(search)
            descend(search, end)
    return False


cdef void close_idle(Search* search) noexcept nogil:
    cdef Solution* s = &search.solution
    cdef isize f
    cdef f64 amount
    for f in range(s.data.first[PLANT], s.data.facilities):
        amount = s.throughput[f]
        if s.data.first[COLLECTION] <= f < s.data.first[DISPOSAL]:
            amount = search.intake[f - s.data.first[COLLECTION]]
        if amount == 0 and s.fixed[f] >= 0 and is_free(search, f):
            s.is_open[f] = False


cdef void write_solution(Search* search, f64* block) noexcept nogil:
    restore_all(search)
    close_idle(search)
    write_block(&search.solution, block)
