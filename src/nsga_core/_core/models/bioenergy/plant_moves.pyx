from libc.math cimport INFINITY
from libc.string cimport memcmp, memcpy

from nsga_core._core.models.bioenergy.data cimport Data, Link, allowed_size, can_build, link_of
from nsga_core._core.models.bioenergy.plan cimport Plan
from nsga_core._core.models.bioenergy.plant_estimates cimport Estimator, estimate
from nsga_core._core.random cimport Stream, below
from nsga_core._core.types cimport f64, i32, isize

# A draw below PLANT_MOVES picks the last of these that it reaches.
cdef enum:
    OPEN = 0
    CLOSE = 2
    RESIZE = 3
    SWAP_SIZES = 4
    MOVE_AND_RESIZE = 5
    RELOCATE = 6
    PLANT_MOVES = 8

cdef enum:
    ODDS_OF_SECOND_CHANGE = 3  # one draw in so many
    ODDS_OF_THIRD_CHANGE = 12
    MOST_TRIMS = 8

# The shares by which rounding error may put demand, or a plan's output, above capacity.
cdef f64 DEMAND_TOLERANCE = 1e-12, OUTPUT_TOLERANCE = 1e-11


cdef inline bint meets_peak(const Data* data, const i32* sizes) noexcept nogil:
    cdef isize site
    cdef f64 total = 0
    for site in range(data.sites):
        total += data.plant_capacity[sizes[site]] if sizes[site] >= 0 else 0
    return total >= data.peak_demand * (1 - DEMAND_TOLERANCE)


cdef isize some_site(const Data* data, const i32* sizes, Stream* stream,
                     bint is_open) noexcept nogil:
    """An open one, or a closed one that could open. -1 if there is none."""
    cdef isize site, seen = 0, chosen = -1
    for site in range(data.sites):
        if (sizes[site] >= 0) == is_open and allowed_size(data, site, 0) >= 0:
            seen += 1
            chosen = site if below(stream, seen) == 0 else chosen
    return chosen


cdef bint enlarge(const Data* data, i32* sizes, Stream* stream) noexcept nogil:
    """A larger size somewhere, or another plant. False if neither is possible."""
    cdef isize site, size, seen = 0, plants = 0, usable = 0, chosen = -1
    for site in range(data.sites):
        plants += sizes[site] >= 0
        usable += allowed_size(data, site, 0) >= 0
        for size in range(data.sizes if sizes[site] >= 0 else 0):
            if (data.plant_capacity[size] > data.plant_capacity[sizes[site]]
                    and can_build(data, site, size)):
                seen += 1
                chosen = site * data.sizes + size if below(stream, seen) == 0 else chosen
    if chosen >= 0 and (plants >= min(usable, data.vehicles) or below(stream, 2)):
        sizes[chosen // data.sizes] = <i32>(chosen % data.sizes)
    elif plants < usable:
        site = some_site(data, sizes, stream, False)
        sizes[site] = allowed_size(data, site, below(stream, data.sizes))
    return chosen >= 0 or plants < usable


cdef void cover_demand(const Data* data, i32* sizes, Stream* stream) noexcept nogil:
    while not meets_peak(data, sizes):
        if not enlarge(data, sizes, stream):
            return


cdef inline void trim(const Data* data, i32* sizes, Stream* stream, isize spared) noexcept nogil:
    """Close or shrink some plant, if the others can still meet the peak demand."""
    cdef isize site = some_site(data, sizes, stream, True)
    if site < 0 or site == spared:
        return
    cdef i32 old = sizes[site], new = allowed_size(data, site, below(stream, data.sizes + 1) - 1)
    sizes[site] = new
    if not meets_peak(data, sizes) or (
            new >= 0 and data.plant_capacity[new] > data.plant_capacity[old]):
        sizes[site] = old


cdef inline void change_plants(const Data* data, i32* sizes, Stream* stream) noexcept nogil:
    """Open, close, resize or move a plant or two, and then fit the capacity to the demand."""
    cdef isize site = -1, other, _edit
    cdef int kind
    for _edit in range(1 + (below(stream, ODDS_OF_SECOND_CHANGE) == 0)
                       + (below(stream, ODDS_OF_THIRD_CHANGE) == 0)):
        site, kind = some_site(data, sizes, stream, True), below(stream, PLANT_MOVES)
        other = some_site(data, sizes, stream, kind == SWAP_SIZES)
        if site < 0 or kind < CLOSE:
            site = other
            if site >= 0:
                sizes[site] = below(stream, data.sizes)
        elif kind == CLOSE:
            sizes[site] = -1
        elif kind == RESIZE or other < 0:
            sizes[site] = <i32>((sizes[site] + 1 + below(stream, data.sizes - 1)) % data.sizes)
        else:
            sizes[site], sizes[other] = sizes[other], sizes[site]
            if kind == MOVE_AND_RESIZE:
                sizes[other] = below(stream, data.sizes)
            site = other
    for other in range(data.sites):
        sizes[other] = allowed_size(data, other, sizes[other])
    cover_demand(data, sizes, stream)
    for _edit in range(below(stream, MOST_TRIMS)):
        trim(data, sizes, stream, site)


cdef void choose_plants(const Data* data, Estimator* estimator, i32* sizes, Stream* stream,
                        isize tries, bint climbs) noexcept nogil:
    """The best by estimate of some changes to `sizes`, or of a chain of them if it `climbs`."""
    cdef size_t width = data.sites * sizeof(i32)
    cdef i32* first = estimator.sizes
    cdef i32* trial = estimator.sizes + data.sites
    cdef f64 value, least = INFINITY
    cdef isize _try
    memcpy(first, sizes, width)
    for _try in range(tries):
        memcpy(trial, sizes if climbs else first, width)
        change_plants(data, trial, stream)
        value = estimate(data, estimator, trial)
        if value < least and memcmp(trial, first, width):
            least = value
            memcpy(sizes, trial, width)


cdef void fit_sizes(const Data* data, Plan* plan, f64 price) noexcept nogil:
    """Give each site the best size for its output as it is.

    One without output has a plant only if that is existing, or earns a subsidy or credit.
    """
    cdef isize periods = data.periods, site, size, i, period, at
    cdef f64* output = plan.tally
    cdef f64 peak, value, least
    cdef Link link
    for site in range(data.sites):
        for i in range((data.products + 1) * periods):
            output[i] = 0
        for i in range(plan.link_count if plan.size[site] >= 0 else 0):
            link = link_of(data, plan.links[i])
            for period in range(periods if link.site == site else 0):
                output[period] += plan.amounts[i * periods + period]
                output[(link.product + 1) * periods + period] += plan.amounts[i * periods + period]
        peak, least = 0, INFINITY
        for period in range(periods):
            peak = max(peak, output[period])
        for size in range(data.sizes):
            at = site * data.sizes + size
            value = data.plant_cost[at] + price * data.building_emissions[at]
            for i in range(data.products * periods if peak else 0):
                at = (i // periods * data.sizes + size) * periods + i % periods
                value += output[periods + i] * data.production_cost[at]
                if output[periods + i] and not data.can_make[at]:
                    value = INFINITY
            if value < least and peak <= data.plant_capacity[size] * (1 + OUTPUT_TOLERANCE):
                plan.size[site], least = <i32>size, value
        if peak == 0 and least >= 0 and not data.existing[site]:
            plan.size[site] = -1
