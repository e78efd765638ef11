# Open, close and swap centres. One pass over the sources prices a new centre against every partner.
from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.models.treatment_network.data cimport Data
from nsga_core._core.models.treatment_network.moves cimport least_gain, propose, try_moves
from nsga_core._core.models.treatment_network.solution cimport (
    NONE, Move, Search, add_member, uncovered,
)
from nsga_core._core.models.treatment_network.source_moves cimport (
    best_centre, move_source, update_overheads,
)
from nsga_core._core.models.treatment_network.transport cimport Transport, list_centres
from nsga_core._core.types cimport f64, isize


cdef void swap_centres(Search* s, Move move) noexcept nogil:
    cdef const Data* data = s.data
    cdef isize source, centre, tabu = s.tabu_centre
    cdef const f64* value
    if move.enter != NONE:  # a stand-in member makes it count as open
        add_member(&s.current, move.enter, 1)
    update_overheads(s)
    s.tabu_centre = move.leave
    for source in range(data.sources):
        if s.current.centre_of[source] == move.leave and not s.fixed_source[source]:
            centre = best_centre(s, source, INFINITY, False)
            if centre == NONE:  # no open centre can serve it
                centre = best_centre(s, source, INFINITY, True)
            if centre != NONE:
                move_source(s, source, centre)
    for source in range(data.sources if move.enter != NONE else 0):
        value = s.value + source * data.centres
        if value[move.enter] < value[s.current.centre_of[source]] and not s.fixed_source[source]:
            centre = best_centre(s, source, 0, False)
            if centre != NONE:
                move_source(s, source, centre)
    s.tabu_centre = tabu
    if move.enter != NONE:
        add_member(&s.current, move.enter, -1)


cdef inline f64 opening_value(const Search* s, isize centre) noexcept nogil:
    return (s.weights.cost * s.data.centre_cost[centre]
            + s.penalty * uncovered(s.data, &s.current, centre))


cdef void propose_closures(Search* s) noexcept nogil:
    """Also leaves each source's second-best value, and each centre's loss."""
    cdef const Data* data = s.data
    cdef Transport* t = &s.transport
    cdef isize source, row, home
    cdef const f64* value
    cdef f64 second
    s.move_count = 0
    list_centres(data, s.current.members, t)
    for row in range(t.rows):
        home = t.centre[row]
        s.loss[home] = INFINITY if data.existing_centre[home] else -opening_value(s, home)
    for source in range(data.sources):
        home, value = s.current.centre_of[source], s.value + source * data.centres
        second = INFINITY
        for row in range(t.rows):
            second = min(second, INFINITY if t.centre[row] == home else value[t.centre[row]])
        if t.rows == 1:  # there is none, so let any new centre be better
            second = value[home]
            for row in range(data.centres):
                second = max(second, value[row])
        s.second[source] = second
        s.loss[home] += INFINITY if s.fixed_source[source] else second - value[home]
    for row in range(t.rows if t.rows > 1 else 0):
        if s.loss[t.centre[row]] < INFINITY:
            propose(s, NONE, t.centre[row], s.loss[t.centre[row]])


cdef inline void propose_opening(Search* s, isize centre) noexcept nogil:
    cdef const Data* data = s.data
    cdef const Transport* t = &s.transport
    cdef isize source, row, home, partner = NONE
    cdef f64 value, gain, estimate, entry = opening_value(s, centre), best = -least_gain(s)
    memset(s.regained, 0, data.centres * sizeof(f64))
    for source in range(data.sources):
        if not s.fixed_source[source]:
            home, value = s.current.centre_of[source], s.value[source * data.centres + centre]
            gain = max(s.value[source * data.centres + home] - value, 0.0)
            entry -= gain
            s.regained[home] += max(s.second[source] - value, 0.0) - gain
    if s.current.totals.facilities < s.cap:
        best = min(best, entry)
    for row in range(t.rows):
        estimate = entry + s.loss[t.centre[row]] - s.regained[t.centre[row]]
        if estimate < best:
            best, partner = estimate, t.centre[row]
    if best < -least_gain(s):
        propose(s, centre, partner, best)


cdef void improve_centres(Search* s) noexcept nogil:
    cdef isize centre
    propose_closures(s)
    for centre in range(s.data.centres):
        if not s.current.members[centre] and centre != s.tabu_centre:
            propose_opening(s, centre)
    try_moves(s, swap_centres, False)
