# An instance with the further rules of waste collection. Places are numbered as the basic nodes.
from libc.math cimport INFINITY

from nsga_core._core.models.waste_routing.data cimport Data, distance, to_tenths, unrounded
from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, i32, isize, u32

cdef enum:
    NOWHERE = -1  # where an open route ends

cdef struct Leg:
    f64 distance
    f64 time

# These two are rows of arrays of doubles.
cdef struct Terms:
    f64 earliest
    f64 latest
    f64 service

cdef struct Vehicle:
    f64 count
    f64 depot  # negative for any
    f64 fixed_cost
    f64 per_distance
    f64 per_duration
    f64 per_time
    f64 emissions
    f64 max_duration
    f64 max_length
    f64 max_load
    f64 max_stops
    f64 returns

# A set of waste types is a u32, with a bit for each.
cdef struct Rules:
    Data data
    bint as_needed
    bint is_timed  # by windows or a break
    bint is_symmetric
    bint truncates_time
    bint prices_deliveries  # by fees or limits on intake
    f64 speed
    Leg no_road  # stands for a missing arc, and is longer than any other
    const Terms* terms
    Terms rest  # the break; its service is 0 if there is none

    isize vehicle_types
    const Vehicle* vehicles
    const f64* capacity  # vehicle types by waste types

    u32 all_types
    const u32* types_of  # what must be unloaded after each customer
    const u32* takes  # for each site
    const f64* fee  # sites by types
    const f64* surcharge  # the fee above the type's least, so that no customer lowers a cost
    const f64* max_intake
    const f64* total_of_type  # over all customers
    const i32* is_existing  # depots, then sites
    f64 max_open_depots
    f64 max_open_sites

    const i32* partners  # as the neighbours, but by nearness in time windows too
    const Leg* to_partners
    const Leg* to_site  # for each customer, no more than any leg between it and a site
    Leg typical
    f64 load_unit
    f64 warp_tolerance


cdef inline Leg leg(const Rules* rules, isize a, isize b) noexcept nogil:
    cdef const Data* data = &rules.data
    if a == b or b == NOWHERE:
        return Leg(0, 0)
    cdef f64 time, length = distance(data, a, b)
    if data.has_times:
        time = data.arcs[a * data.nodes + b]
    elif rules.truncates_time:
        time = to_tenths(unrounded(data, a, b) / rules.speed)
    else:
        time = length * data.time_per_arc
    return Leg(length, time) if length + time < INFINITY else rules.no_road


cdef inline bint is_missing(const Rules* rules, Leg way) noexcept nogil:
    return way.distance == rules.no_road.distance


cdef inline isize site_at(const Rules* rules, isize place) noexcept nogil:
    """Negative for any other place."""
    return place - rules.data.customers - rules.data.depots


cdef inline bint may_leave(const Rules* rules, isize vehicle, isize depot) noexcept nogil:
    return rules.vehicles[vehicle].depot < 0 or rules.vehicles[vehicle].depot == depot


cdef inline i32 end_place(const Rules* rules, isize vehicle, isize depot) noexcept nogil:
    return <i32>(rules.data.customers + depot) if rules.vehicles[vehicle].returns else NOWHERE


cdef inline bint unloads_at_end(const Rules* rules, isize vehicle) noexcept nogil:
    return rules.data.sites == 0 and (rules.vehicles[vehicle].returns != 0 or not rules.as_needed)


cdef class Compiled(CompiledInstance):
    cdef Rules rules
    cdef CompiledInstance basic  # owns the arrays of `rules.data`
