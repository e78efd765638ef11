# An instance's numbers. A tour is numbered period * vehicles + vehicle, and a link
# (product * sites + site) * markets + market.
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
    f64 scale  # the tonnes against which rounding error is measured
    f64 top_conversion
    f64 peak_demand
    const f64* need  # tonnes of biomass, by period
    # By centre.
    const f64* opening_stock
    const f64* min_storage
    const f64* max_storage
    const f64* stock_emissions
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
    # By site and size.
    const f64* plant_cost
    const f64* building_emissions
    const f64* plant_capacity  # by size
    # By site and market.
    const f64* link_cost
    const f64* can_link
    # By vehicle.
    const f64* vehicle_capacity
    const f64* emission_rate
    const f64* haul_rate  # and period
    const f64* haul_emissions  # and centre and site, or NULL
    # By product.
    const f64* conversion
    const f64* demand  # and period
    const f64* production_cost  # and size and period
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


cdef inline f64 link_room(const Data* data, Link link, isize period) noexcept nogil:
    cdef isize at = (link.product * data.markets + link.market) * data.periods + period
    return (min(data.max_delivery[at], data.demand[link.product * data.periods + period])
            / data.conversion[link.product])
