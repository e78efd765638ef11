# An instance's numbers. A tour is numbered period * vehicles + vehicle, and a link
# (product * sites + site) * markets + market.
from libc.math cimport INFINITY

from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, i32, isize

cdef struct Data:
    isize periods
    isize centres
    isize sites
    isize sizes
    isize vehicles
    isize products
    isize markets
    isize tours
    isize stop_slots  # the most stops and links that a plan holds
    isize link_slots
    isize most_rows  # of the default search's linear program
    isize neighbours
    f64 tour_rate
    f64 no_road  # the length of a missing road, which exceeds that of any tour without one
    bint order_matters  # of a tour's stops
    bint has_credits  # negative emissions for a tonne
    bint has_tight_fleet
    f64 scale  # the tonnes against which rounding error is measured
    f64 top_conversion
    f64 peak_demand
    const f64* need  # tonnes of biomass, by period
    # By centre.
    const f64* opening_stock
    const f64* min_storage
    const f64* max_storage
    const f64* stock_loss
    const f64* stock_emissions
    const f64* most_useful  # to gather in a period, or to keep
    # By centre and period.
    const f64* available
    const f64* price
    const f64* holding_cost
    const f64* storage_cost
    const f64* between  # by centre and centre
    const i32* near  # each centre's nearest centres, itself among them
    # By centre and site.
    const f64* to_site
    const f64* can_haul
    const i32* existing  # by site
    # By site and size.
    const f64* plant_cost  # infinite if the site cannot have the size
    const f64* building_emissions
    const f64* plant_capacity  # by size
    # By site and market.
    const f64* link_cost
    const f64* can_link
    # By vehicle.
    const f64* vehicle_capacity
    const f64* emission_rate
    const f64* tour_emissions
    const f64* haul_rate  # and period
    const f64* haul_emissions  # and centre and site, or NULL
    # By product.
    const f64* conversion
    const f64* demand  # and period
    const f64* production_cost  # and size and period
    const i32* can_make  # likewise
    const f64* max_delivery  # and market and period

cdef struct Link:
    isize product
    isize site
    isize market


cdef class Compiled(CompiledInstance):
    cdef Data data


cdef inline Link link_of(const Data* data, i32 number) noexcept nogil:
    cdef i32 pair = number // <i32>data.markets
    return Link(pair // <i32>data.sites, pair % <i32>data.sites, number % <i32>data.markets)


cdef inline i32 link_number(const Data* data, isize product, isize site,
                            isize market) noexcept nogil:
    return <i32>((product * data.sites + site) * data.markets + market)


cdef inline f64 haul_cost(const Data* data, isize period, isize vehicle, isize centre,
                          isize site) noexcept nogil:
    """For one tonne."""
    return (data.to_site[centre * data.sites + site]
            * data.haul_rate[vehicle * data.periods + period])


cdef inline f64 haul_factor(const Data* data, isize vehicle, isize centre,
                            isize site) noexcept nogil:
    """The emissions of one tonne."""
    if data.haul_emissions:
        return data.haul_emissions[(vehicle * data.centres + centre) * data.sites + site]
    return data.to_site[centre * data.sites + site] * data.emission_rate[vehicle]


cdef inline f64 haul_value(const Data* data, f64 price, isize period, isize vehicle, isize centre,
                           isize site) noexcept nogil:
    return (haul_cost(data, period, vehicle, centre, site)
            + price * haul_factor(data, vehicle, centre, site))


cdef inline f64 distance_value(const Data* data, f64 price, isize vehicle) noexcept nogil:
    return data.tour_rate + price * data.tour_emissions[vehicle]


cdef inline bint can_build(const Data* data, isize site, isize size) noexcept nogil:
    return data.plant_cost[site * data.sizes + size] < INFINITY


cdef inline i32 allowed_size(const Data* data, isize site, isize size) noexcept nogil:
    """That size or the next that the site can have. -1 stays, unless the plant is existing."""
    cdef isize other
    if size >= 0 or data.existing[site]:
        for other in range(max(size, 0), max(size, 0) + data.sizes):
            if can_build(data, site, other % data.sizes):
                return <i32>(other % data.sizes)
    return -1


cdef inline bint can_make(const Data* data, isize product, isize size, isize period) noexcept nogil:
    return data.can_make[(product * data.sizes + size) * data.periods + period]


cdef inline bint can_follow(const Data* data, isize site, isize last, isize centre) noexcept nogil:
    """Whether roads let a tour call at the centre after `last`, which is -1 for the plant."""
    return (data.to_site[centre * data.sites + site] < data.no_road
            and (last < 0 or data.between[last * data.centres + centre] < data.no_road))


cdef inline f64 link_room(const Data* data, Link link, isize period) noexcept nogil:
    cdef isize at = (link.product * data.markets + link.market) * data.periods + period
    return (min(data.max_delivery[at], data.demand[link.product * data.periods + period])
            / data.conversion[link.product])
