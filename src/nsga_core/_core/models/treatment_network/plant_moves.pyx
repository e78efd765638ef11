# Add, drop and swap plants. One pass over a new plant's routes prices it against every partner.
from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.treatment_network.data cimport Data, Weights, routes_to, weighted
from nsga_core._core.models.treatment_network.moves cimport least_gain, propose, try_moves
from nsga_core._core.models.treatment_network.solution cimport (
    NONE, Move, Search, copy_solution, flip_plant, overspending, penalty_for, shortage,
)
from nsga_core._core.models.treatment_network.transport cimport (
    Transport, list_centres, list_plants, overflow_cost,
)
from nsga_core._core.types cimport f64, i32, isize


cdef void swap_plants(Search* s, Move move) noexcept nogil:
    if move.enter != NONE:
        flip_plant(s, move.enter)
    if move.leave != NONE:
        flip_plant(s, move.leave)


cdef inline f64 plant_value(const Search* s, isize plant) noexcept nogil:
    return (s.weights.cost + s.budget_price) * s.data.plant_cost[plant]


cdef inline void rank_plants(Search* s, isize group) noexcept nogil:
    """The best two plants of a class for each type and listed centre, and each plant's loss."""
    cdef const Data* data = s.data
    cdef Transport* t = &s.transport
    cdef isize kind, row, sink, plant, first, route, cell
    cdef f64 cost, price, overflow
    list_plants(data, s.current.built, group, t)
    for sink in range(t.sinks):
        s.loss[t.plant[sink]] = -plant_value(s, t.plant[sink])
    for kind in range(data.types):
        overflow = overflow_cost(data, s.weights, group, kind)
        for cell in range(kind * t.rows, (kind + 1) * t.rows):
            s.best[cell], s.second[cell], s.best_plant[cell] = overflow, overflow, NONE
        for sink in range(t.sinks):
            plant = t.plant[sink]
            price, first = s.current.price[plant * data.types + kind], routes_to(data, kind, plant)
            s.loss[plant] += price * data.capacity[plant * data.types + kind]
            for row in range(t.rows):
                route, cell = first + t.centre[row], kind * t.rows + row
                cost = price + weighted(s.weights, data.route_cost[route],
                                        data.route_emissions[route])
                s.best_plant[cell] += (cost < s.best[cell]) * (<i32>plant - s.best_plant[cell])
                s.second[cell] = min(s.second[cell], max(cost, s.best[cell]))
                s.best[cell] = min(cost, s.best[cell])
        for row in range(t.rows):
            cell = kind * t.rows + row
            s.supply[cell] = data.share[group] * s.current.intake[t.centre[row] * data.types + kind]
            if s.best_plant[cell] != NONE:
                s.loss[s.best_plant[cell]] += s.supply[cell] * (s.second[cell] - s.best[cell])


cdef inline f64 clearing_price(const Search* s, isize candidates, f64 capacity) noexcept nogil:
    """The price at which no more waste gains from a new plant than it can take."""
    cdef f64 price = INFINITY, lower
    cdef isize i
    while capacity >= 0 and price > 0:
        lower = 0
        for i in range(candidates):
            lower = max(lower, s.gain[i] * (s.gain[i] < price))
        price = lower
        for i in range(candidates):
            capacity -= (s.gain[i] == price) * s.supply[s.candidate[i]]
    return price


cdef inline f64 estimate_saving(Search* s, isize plant) noexcept nogil:
    """What a new plant saves, and in `regained` how much of each other's loss it recovers."""
    cdef const Data* data = s.data
    cdef const Transport* t = &s.transport
    cdef Weights weights = s.weights
    cdef isize kind, row, i, first, route, cell, candidates
    cdef f64 capacity, wanted, price, cost, gain, saving = 0
    for kind in range(data.types):
        first, candidates, wanted = routes_to(data, kind, plant), 0, 0
        for row in range(t.rows):  # only those matter for which it would be one of the best two
            route, cell = first + t.centre[row], kind * t.rows + row
            cost = weighted(weights, data.route_cost[route], data.route_emissions[route])
            s.gain[candidates], s.candidate[candidates] = s.best[cell] - cost, <i32>cell
            candidates += cost < s.second[cell]
        for i in range(candidates):
            wanted += (s.gain[i] > 0) * s.supply[s.candidate[i]]
        capacity = data.capacity[plant * data.types + kind]
        price = clearing_price(s, candidates, capacity) if wanted > capacity else 0
        saving += price * capacity
        for i in range(candidates):
            cell, gain = s.candidate[i], s.gain[i] - price
            saving += s.supply[cell] * max(gain, 0.0)
            if s.best_plant[cell] != NONE:
                s.regained[s.best_plant[cell]] += s.supply[cell] * max(
                    s.second[cell] - s.best[cell] + min(gain, 0.0), 0.0)
    return saving


cdef inline f64 class_violation_change(const Search* s, isize group, isize enter,
                                       isize leave) noexcept nogil:
    """The change in violation of a class's capacity and coverage."""
    cdef const Data* data = s.data
    cdef isize kind, row, centre, near
    cdef f64 capacity, change = 0
    for kind in range(data.types):
        capacity = s.current.capacity[group * data.types + kind]
        change -= shortage(data, group, kind, s.current.waste[kind], capacity)
        if enter != NONE:
            capacity += data.capacity[enter * data.types + kind]
        if leave != NONE:
            capacity -= data.capacity[leave * data.types + kind]
        change += shortage(data, group, kind, s.current.waste[kind], capacity)
    for row in range(s.transport.rows):
        centre = s.transport.centre[row]
        near = s.current.cover[group * data.centres + centre]
        if near < 2:
            change -= near == 0
            if enter != NONE:
                near += data.covers[enter * data.centres + centre]
            if leave != NONE:
                near -= data.covers[leave * data.centres + centre]
            change += near == 0
    return change


cdef inline f64 plant_penalty(const Search* s, isize enter, isize leave) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize group = data.class_of[leave if enter == NONE else enter]
    cdef f64 spent = s.current.totals.spent, change = -overspending(data, spent)
    spent += 0 if enter == NONE else data.plant_cost[enter]
    spent -= 0 if leave == NONE else data.plant_cost[leave]
    change += overspending(data, spent)
    if change > s.current.totals.violation and enter != NONE:
        return INFINITY
    if leave == NONE or data.class_of[leave] == group:
        change += class_violation_change(s, group, enter, leave)
    else:
        change += (class_violation_change(s, group, enter, NONE)
                   + class_violation_change(s, data.class_of[leave], NONE, leave))
    return penalty_for(s, change)


cdef void propose_drops(Search* s) noexcept nogil:
    cdef isize group, sink, plant
    s.move_count = 0
    list_centres(s.data, s.current.members, &s.transport)
    for group in range(s.data.classes):
        rank_plants(s, group)
        for sink in range(s.transport.sinks):
            plant = s.transport.plant[sink]
            if not s.fixed_plant[plant]:
                propose(s, NONE, plant, s.loss[plant] + plant_penalty(s, NONE, plant))


cdef inline void propose_entry(Search* s, isize plant, isize drops) noexcept nogil:
    """A new plant, alone or in place of the best partner among the first `drops` moves."""
    cdef f64 entry = plant_value(s, plant) - s.current.saving[plant]
    cdef f64 estimate, best = -least_gain(s)
    cdef f64 relief = s.penalty * s.current.totals.violation
    cdef isize i, other, partner = NONE
    if s.current.totals.facilities < s.cap and entry - relief < best:
        best = min(best, entry + plant_penalty(s, plant, NONE))
    for i in range(drops):
        other = s.moves[i].leave
        estimate = entry + s.loss[other] - s.regained[other]
        s.regained[other] = 0
        if estimate - relief < best:
            estimate += plant_penalty(s, plant, other)
            if estimate < best:
                best, partner = estimate, other
    if best < -least_gain(s):
        propose(s, plant, partner, best)


cdef void improve_plants(Search* s) noexcept nogil:
    """A class that has not changed keeps its savings, and its own swaps are not sought again."""
    propose_drops(s)
    cdef isize group, plant, drops = s.move_count
    cdef bint is_known
    memset(s.regained, 0, s.data.plants * sizeof(f64))
    for group in range(s.data.classes):
        is_known = (s.current.scanned[group] and s.current.totals.violation == 0
                    and s.budget_price == 0)
        if not is_known:
            rank_plants(s, group)
        for plant in range(s.data.class_start[group], s.data.class_start[group + 1]):
            if not s.current.built[plant] and not s.fixed_plant[plant]:
                if not is_known:
                    s.current.saving[plant] = estimate_saving(s, plant)
                propose_entry(s, plant, drops)
        s.current.scanned[group] = True
    copy_solution(&s.current, &s.accepted)
    try_moves(s, swap_plants, True)
