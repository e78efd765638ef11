# Changing a solution, costing it, and accepting or rejecting the change.
from libc.string cimport memset

from nsga_core._core.deadline cimport deadline_at
from nsga_core._core.models.treatment_network.data cimport (
    ROUNDING_ERROR, Data, amounts, containers_for,
)
from nsga_core._core.models.treatment_network.genome cimport centre_in, is_built_in
from nsga_core._core.models.treatment_network.min_cost_flow cimport (
    Simplex, free_simplex, is_laid_out, prefers_simplex, ship_by_simplex,
)
from nsga_core._core.models.treatment_network.transport cimport (
    Transport, list_centres, list_plants, meet_capacities, overflow_cost, ship_greedily,
    take_transport,
)
from nsga_core._core.solvers.status cimport OPTIMAL
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros


cdef void take_solution(Scratch* scratch, const Data* data, Solution* sol) noexcept nogil:
    cdef isize reals = (data.centres + 1) * data.types + (
        (data.classes + data.plants) * (data.types + 1))
    cdef isize integers = data.sources + data.centres * (1 + data.classes)
    memset(sol, 0, sizeof(Solution))
    sol.size = reals * sizeof(f64) + integers * sizeof(i32) + data.plants + 3 * data.classes
    sol.intake = <f64*>take(scratch, sol.size, 1)
    if sol.intake:
        sol.waste = sol.intake + data.centres * data.types
        sol.capacity = sol.waste + data.types
        sol.price = sol.capacity + data.classes * data.types
        sol.flow_cost = sol.price + data.plants * data.types
        sol.saving = sol.flow_cost + data.classes
        sol.centre_of = <i32*>(sol.saving + data.plants)
        sol.members = sol.centre_of + data.sources
        sol.cover = sol.members + data.centres
        sol.built = <u8*>(sol.cover + data.classes * data.centres)
        sol.stale = sol.built + data.plants
        sol.scanned = sol.stale + data.classes
        sol.stranded = sol.scanned + data.classes


cdef void take_search(Scratch* scratch, const Data* data, f64 end, Search* s) noexcept nogil:
    cdef isize cells = data.types * data.centres, places = max(data.plants, data.centres)
    memset(s, 0, sizeof(Search))
    s.data, s.deadline = data, deadline_at(scratch, end)
    take_solution(scratch, data, &s.current)
    take_solution(scratch, data, &s.accepted)
    take_solution(scratch, data, &s.best_drop)
    take_transport(scratch, data, &s.transport)
    s.simplex = <Simplex*>take_zeros(scratch, data.classes * data.types, sizeof(Simplex))
    s.fixed_source = <u8*>take(scratch, data.sources, sizeof(u8))
    s.fixed_plant = <u8*>take_zeros(scratch, data.plants, sizeof(u8))
    s.unit = <f64*>take(scratch, cells, sizeof(f64))
    s.value = <f64*>take(scratch, data.sources * data.centres, sizeof(f64))
    s.overhead = <f64*>take(scratch, data.centres, sizeof(f64))
    s.best = <f64*>take(scratch, cells, sizeof(f64))
    s.second = <f64*>take(scratch, max(cells, data.sources), sizeof(f64))
    s.best_plant = <i32*>take(scratch, cells, sizeof(i32))
    s.supply = <f64*>take(scratch, cells, sizeof(f64))
    s.candidate = <i32*>take(scratch, data.centres, sizeof(i32))
    s.gain = <f64*>take(scratch, data.centres, sizeof(f64))
    s.loss = <f64*>take(scratch, places, sizeof(f64))
    s.regained = <f64*>take(scratch, places, sizeof(f64))
    s.moves = <Move*>take(scratch, places, sizeof(Move))


cdef void free_search(Search* s) noexcept nogil:
    cdef isize block
    for block in range(s.data.classes * s.data.types):
        free_simplex(s.simplex + block)


cdef inline void deliver(Search* s, isize source, isize centre, int sign) noexcept nogil:
    cdef Solution* sol = &s.current
    cdef const f64* amount = amounts(s.data, source, centre)
    cdef f64* intake = sol.intake + centre * s.data.types
    cdef isize kind
    add_member(sol, centre, sign)
    sol.totals.direct += sign * direct_value(s, source, centre)
    cdef bint has_sources = sol.members[centre] > s.data.existing_centre[centre]
    for kind in range(s.data.types):
        intake[kind] = intake[kind] + sign * amount[kind] if has_sources else 0
        sol.waste[kind] += sign * amount[kind]


cdef void reassign(Search* s, isize source, isize centre) noexcept nogil:
    deliver(s, source, s.current.centre_of[source], -1)
    deliver(s, source, centre, 1)
    s.current.centre_of[source] = <i32>centre
    memset(s.current.stale, True, s.data.classes)


cdef void flip_plant(Search* s, isize plant) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize centre, group = data.class_of[plant]
    cdef int sign = -1 if s.current.built[plant] else 1
    s.current.built[plant] = sign > 0
    s.current.totals.facilities += sign
    s.current.stale[group] = True
    for centre in range(data.centres):
        s.current.cover[group * data.centres + centre] += (
            sign * data.covers[plant * data.centres + centre])


cdef void read_solution(Search* s, const f64* genome) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize source, centre, plant, block
    for block in range(data.classes * data.types):  # or the last genome would decide among ties
        s.simplex[block].is_warm = False
    memset(s.current.intake, 0, s.current.size)
    memset(s.current.stale, True, data.classes)
    s.current.totals = Totals(0, 0, 0, 0, 0, 0, False)
    for centre in range(data.centres):
        add_member(&s.current, centre, data.existing_centre[centre])
    for source in range(data.sources):
        s.current.centre_of[source] = centre_in(data, genome, source)
        deliver(s, source, s.current.centre_of[source], 1)
    for plant in range(data.plants):
        if is_built_in(data, genome, plant):
            flip_plant(s, plant)


cdef void update_totals(Search* s) noexcept nogil:
    cdef const Data* data = s.data
    cdef Solution* sol = &s.current
    cdef isize centre, kind, group, plant, cell
    cdef f64 money = 0, spent = 0, violation = 0
    for centre in range(data.centres):
        if sol.members[centre]:
            money += data.centre_cost[centre]
            violation += uncovered(data, sol, centre)
            for kind in range(data.types):
                cell = centre * data.types + kind
                money += data.container_cost[cell] * containers_for(
                    max(sol.intake[cell], 0.0), data.container_size[kind])
                violation += overfilling(data, centre, kind, sol.intake[cell])
    memset(sol.capacity, 0, data.classes * data.types * sizeof(f64))
    for plant in range(data.plants):
        if sol.built[plant]:
            spent += data.plant_cost[plant]
            cell = data.class_of[plant] * data.types
            for kind in range(data.types):
                sol.capacity[cell + kind] += data.capacity[plant * data.types + kind]
    for group in range(data.classes):
        for kind in range(data.types):
            violation += shortage(data, group, kind, sol.waste[kind],
                                  sol.capacity[group * data.types + kind])
    sol.totals.spent, sol.totals.violation = spent, violation + overspending(data, spent)
    sol.totals.cost = sol.totals.direct + s.weights.cost * (money + spent) + s.budget_price * spent


cdef inline void note_overflow(Search* s, isize group, isize kind, const f64* flow,
                               isize count) noexcept nogil:
    cdef isize i
    for i in range(count if s.data.lacks_routes else 0):
        s.current.stranded[group] |= flow[i] > ROUNDING_ERROR * s.data.volume[kind]


cdef inline f64 least_flow_cost(Search* s, isize group, isize kind) noexcept nogil:
    cdef const Data* data = s.data
    cdef Transport* t = &s.transport
    cdef Simplex* simplex = s.simplex + group * data.types + kind
    cdef f64 uncapacitated = ship_greedily(data, s.weights, s.current.intake, group, kind, t)
    if prefers_simplex(data, t, group):
        if not is_laid_out(data, group, simplex):
            s.deadline.scratch.failed = True
        elif ship_by_simplex(data, s.current.intake, group, kind, t, simplex) == OPTIMAL:
            note_overflow(s, group, kind, simplex.flows.flow + simplex.flows.arcs - data.centres,
                          data.centres)
            return simplex.flows.total_cost
    if meet_capacities(data, kind, t) != OPTIMAL:  # an upper bound, so that no false gain is taken
        return (data.share[group] * s.current.waste[kind]
                * overflow_cost(data, s.weights, group, kind))
    note_overflow(s, group, kind, t.flow + t.sinks * t.rows, t.rows)
    return uncapacitated + t.extra_cost


cdef void add_flow_costs(Search* s) noexcept nogil:
    """While infeasible, only the repair counts, and the last costs and prices serve."""
    cdef const Data* data = s.data
    cdef Solution* sol = &s.current
    cdef Transport* t = &s.transport
    cdef isize group, kind, sink
    list_centres(data, sol.members, t)
    sol.totals.is_stranded = False
    for group in range(data.classes):
        if sol.stale[group] and sol.totals.violation == 0:
            sol.stale[group], sol.scanned[group], sol.flow_cost[group] = False, False, 0
            sol.stranded[group] = False
            list_plants(data, sol.built, group, t)
            for kind in range(data.types):
                sol.flow_cost[group] += least_flow_cost(s, group, kind)
                for sink in range(t.sinks):
                    sol.price[t.plant[sink] * data.types + kind] = t.price[sink]
        sol.totals.cost += sol.flow_cost[group]
        sol.totals.is_stranded |= sol.stranded[group]


cdef void accept(Search* s) noexcept nogil:
    update_totals(s)
    add_flow_costs(s)
    copy_solution(&s.current, &s.accepted)


cdef bint accept_if_better(Search* s) noexcept nogil:
    cdef const Totals* new = &s.current.totals
    cdef const Totals* old = &s.accepted.totals
    cdef f64 noise = COST_TOLERANCE * (1 + max(old.cost, -old.cost))
    cdef bint is_smaller = new.facilities < old.facilities
    if new.facilities <= max(s.cap, old.facilities):
        update_totals(s)
        if new.violation == 0 or new.violation < old.violation - ROUNDING_ERROR:
            add_flow_costs(s)
            if worsening(s, new, old) <= (0.5 * noise if is_smaller else -noise):
                copy_solution(&s.current, &s.accepted)
                return True
    copy_solution(&s.accepted, &s.current)
    return False
