# Randomised greedy addition of plants, guided by the dual prices of a dispatch with a shortfall.
from libc.math cimport fabs

from nsga_core._core.deadline cimport is_expired
from nsga_core._core.models.energy_portfolio.data cimport Data
from nsga_core._core.models.energy_portfolio.dispatch cimport site_margin
from nsga_core._core.models.energy_portfolio.solution cimport (
    Search, can_build, dispatch_next, dispatch_period, set_plant,
)
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, i32, isize

cdef f64 SHORTFALL_MARGIN = 50  # far above any true profit, so it comes from a shortfall's penalty
cdef f64 MIN_RANDOM_FACTOR = 0.2  # a score is multiplied by this plus a uniform draw
cdef f64 MIN_COST = 1e-9  # for a plant that is free


cdef isize best_addition(Search* search, isize period, isize area) noexcept nogil:
    """The area's cell that removes most of the period's shortfall for its cost, roughly, or -1."""
    cdef const Data* data = search.data
    cdef const f64* price = search.current.price + period * search.dispatch.nodes
    cdef isize site, cell, retired, best = -1
    cdef f64 reduction, score, best_score = 0
    for site in range(area * data.sources, (area + 1) * data.sources):
        cell = period * data.sites + site
        reduction = site_margin(data, price, site, search.profit[cell])
        cell -= data.lead_time[site] * data.sites
        retired = max(cell - data.lifetime[site] * data.sites, -1)
        while cell > retired and not can_build(search, cell):
            cell -= data.sites
        if cell <= retired or reduction < SHORTFALL_MARGIN or site == search.tabu_site:
            continue
        reduction = min(reduction / search.dispatch.penalty * data.capacity[cell],
                        search.current.period[period].shortfall)
        score = (reduction * (MIN_RANDOM_FACTOR + uniform(&search.stream))
                 / (fabs(data.plant_npv[cell]) + MIN_COST))
        if score > best_score:
            best, best_score = cell, score
    return best


cdef isize add_plants(Search* search, isize period) noexcept nogil:
    """Build in each area that is short, or else in one that can free resources for those.

    Returns the earliest cell built, or the number of cells if there is none.
    """
    cdef const Data* data = search.data
    cdef const i32* basis = search.current.basis + period * search.dispatch.nodes + data.sources
    cdef isize turn, area, cell, earliest = data.cells, first = below(&search.stream, data.areas)
    for turn in range(2 * data.areas):
        area = (first + turn) % data.areas
        if turn >= data.areas and earliest < data.cells:
            break
        if turn < data.areas and not (basis[area] >= data.sites + search.dispatch.nodes
                                      and search.dispatch.node[data.sources + area].flow > 0):
            continue
        cell = best_addition(search, period, area)
        if cell >= 0:
            set_plant(search, cell, True)
            earliest = min(earliest, cell)
    return earliest


cdef bint meet_demand(Search* search, isize first) noexcept nogil:
    cdef const Data* data = search.data
    cdef isize period, cell, stale = data.periods, last_stale = 0
    cdef bint is_met = True
    for period in range(first, data.periods):
        dispatch_next(search, period)
        while search.current.period[period].shortfall > 0:
            cell = data.cells
            if not is_expired(&search.deadline):
                cell = add_plants(search, period)
            if cell == data.cells:
                is_met = False
                break
            if cell // data.sites < period:
                stale, last_stale = min(stale, cell // data.sites), period
            dispatch_period(search, period)
    for period in range(stale, last_stale):
        dispatch_period(search, period)
    return is_met
