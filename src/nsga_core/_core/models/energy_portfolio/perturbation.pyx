# Random changes to the plants, and the two searches that are built on them.
from libc.string cimport memset

from nsga_core._core.models.energy_portfolio.data cimport Data
from nsga_core._core.models.energy_portfolio.local_search cimport OTHER_AREAS, descend
from nsga_core._core.models.energy_portfolio.repair cimport meet_demand
from nsga_core._core.models.energy_portfolio.solution cimport (
    Search, can_build, must_stop, restore_solution, save_solution, set_plant,
)
from nsga_core._core.models.energy_portfolio.weighted_sum cimport IMPOSSIBLE, total_value
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, isize

# The cumulative probabilities of the changes to an area. The remainder drops a plant.
cdef f64 BUILD = 0.2
cdef f64 BUILD_AT_START = 0.3
cdef f64 REPLACE = 0.55
cdef f64 POSTPONE = 0.67
cdef f64 ADVANCE = 0.75

cdef f64 FURTHER_CHANGE = 0.4  # the probability that one change is followed by another

cdef enum:
    SAME_AREA_ONE_IN = 2  # of the further changes
    NO_DESCENT_ONE_IN = 3  # of the random steps
    PENALISE_OVERDRAFT_ONE_IN = 2  # of the descents, where a surplus can be carried
    EXTRA_PERTURBATIONS = 6  # without a descent, for each with one, where a surplus can be carried


cdef isize random_plant(Search* search, isize area) noexcept nogil:
    """The cell of one of the area's plants, or -1."""
    cdef const Data* data = search.data
    cdef isize period, source, cell, chosen = -1, seen = 0
    for period in range(data.periods):
        for source in range(data.sources):
            cell = period * data.sites + area * data.sources + source
            if search.current.built[cell]:
                seen += 1
                if below(&search.stream, seen) == 0:
                    chosen = cell
    return chosen


cdef isize perturb_area(Search* search, isize area) noexcept nogil:
    """Drop, build, postpone, advance or replace a plant. Returns the first period affected."""
    cdef const Data* data = search.data
    cdef isize old = random_plant(search, area), first = data.periods, new = -1
    cdef isize site = area * data.sources + below(&search.stream, data.sources)
    cdef isize period = below(&search.stream, 1 + below(&search.stream, data.periods))
    cdef f64 choice = uniform(&search.stream)
    if old < 0 or choice < BUILD_AT_START:
        old, new = -1, site + (period * data.sites if choice < BUILD else 0)
    elif choice < REPLACE:
        new = old - old % data.sites + site
    elif choice < ADVANCE:
        new = old + (1 + period // 2) * data.sites * (1 if choice < POSTPONE else -1)
    if old >= 0:
        set_plant(search, old, False)
        search.tabu_site, first = old % data.sites, old // data.sites
    while 0 <= new < data.cells and (new == old or not can_build(search, new)):
        new += data.sites
    if 0 <= new < data.cells:
        set_plant(search, new, True)
        search.fixed_cell, first = new, min(first, new // data.sites)
    return first


cdef bint perturb(Search* search) noexcept nogil:
    """A random change, which `descend` will not undo. False if demand can then not be met."""
    cdef isize areas = search.data.areas, area = below(&search.stream, areas)
    cdef isize first = perturb_area(search, area)
    while uniform(&search.stream) < FURTHER_CHANGE:
        if below(&search.stream, SAME_AREA_ONE_IN):
            area = below(&search.stream, areas)
        first = min(first, perturb_area(search, area))
    for _ in range(OTHER_AREAS):
        search.is_active[below(&search.stream, areas)] = True
    if meet_demand(search, first):
        return True
    search.tabu_site = -1
    return meet_demand(search, first)


cdef void random_step(Search* search, f64 max_loss) noexcept nogil:
    cdef f64 least = total_value(search) - max_loss
    save_solution(search)
    cdef bint is_met = perturb(search)
    if is_met and below(&search.stream, NO_DESCENT_ONE_IN):
        descend(search)
    search.fixed_cell = search.tabu_site = -1
    if not is_met or total_value(search) < least:
        restore_solution(search)


cdef void descend_twice(Search* search) noexcept nogil:
    """Descend with the perturbation in force, and then without."""
    cdef const Data* data = search.data
    if data.max_raise > 1 and below(&search.stream, PENALISE_OVERDRAFT_ONE_IN):
        search.overdraft_penalty = 0  # a surplus may yet pay
    descend(search)
    if search.fixed_cell >= 0:
        search.is_active[search.fixed_cell % data.sites // data.sources] = True
    if search.tabu_site >= 0:
        search.is_active[search.tabu_site // data.sources] = True
    search.fixed_cell = search.tabu_site = -1
    descend(search)
    search.overdraft_penalty = search.unfunded_penalty


cdef void iterated_local_search(Search* search, isize perturbations) noexcept nogil:
    cdef f64 value, best = total_value(search)
    # Where moves may misjudge the money, perturbations that are judged exactly, with no descent,
    # cost little and help.
    cdef isize turn, turns = 1 + EXTRA_PERTURBATIONS * (search.data.max_raise > 1)
    for turn in range(perturbations * turns):
        if must_stop(search):
            return
        save_solution(search)
        value = IMPOSSIBLE
        if perturb(search):
            if turn % turns == 0:
                descend_twice(search)
            value = total_value(search)
        search.fixed_cell = search.tabu_site = -1
        memset(search.is_active, 0, search.data.areas)
        if value >= best - search.min_gain:
            best = value
        else:
            restore_solution(search)
