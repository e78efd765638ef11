# A change to a few tours of a solution and a few of its links, which is made only if it pays once
# all tonnes have adapted.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.routes cimport Route, copy_route
from nsga_core._core.models.bioenergy.solution cimport NONE, Solution
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

cdef enum:
    MOST_TOURS = 4  # unless a whole period changes
    MOST_LINKS = 8

cdef struct Draft:
    isize count
    isize* tours
    isize* periods
    Route* routes
    i32* memory  # for each tour its centres, and then their columns
    bint may_grow  # whether a change that adds stops may lose too
    isize link_count
    i32 links[MOST_LINKS]  # each is built if it is absent, and removed if not

cdef void take_draft(Scratch* scratch, const Data* data, Draft* draft) noexcept nogil
cdef bint attempt(Solution* solution, Draft* draft, f64 allowance) noexcept nogil
# Makes the change whatever it costs. CUT_OFF if it cannot be made, which leaves all as it was.
cdef SolverStatus impose(Solution* solution, Draft* draft) noexcept nogil
cdef SolverStatus maintain(Solution* solution) noexcept nogil


cdef inline isize slot_of(const Draft* draft, isize tour) noexcept nogil:
    cdef isize slot
    for slot in range(draft.count):
        if draft.tours[slot] == tour:
            return slot
    return NONE


cdef inline Route* edit(const Solution* solution, Draft* draft, isize period,
                        isize vehicle) noexcept nogil:
    """The draft's copy of a tour. A move edits two at most, and a draft holds two moves."""
    cdef isize tour = period * solution.data.vehicles + vehicle, slot = slot_of(draft, tour)
    if slot == NONE:
        slot = draft.count
        draft.tours[slot], draft.periods[slot], draft.count = tour, period, slot + 1
        draft.routes[slot].centres = draft.memory + 2 * slot * solution.data.centres
        copy_route(&solution.routes[tour], &draft.routes[slot])
    return &draft.routes[slot]


cdef inline void toggle_link(Draft* draft, i32 number) noexcept nogil:
    cdef isize i
    for i in range(draft.link_count):
        if draft.links[i] == number:
            return
    if draft.link_count < MOST_LINKS:
        draft.links[draft.link_count] = number
        draft.link_count += 1
