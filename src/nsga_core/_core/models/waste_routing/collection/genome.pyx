from libc.math cimport floor

from nsga_core._core.models.waste_routing.collection.data cimport Compiled, Rules, site_at
from nsga_core._core.models.waste_routing.collection.pricing cimport update_usable
from nsga_core._core.models.waste_routing.collection.routes cimport append_visits, refresh
from nsga_core._core.models.waste_routing.collection.solution cimport (
    PENALTIES, Route, Search, Stop, Visit, accept, clear, end_of, is_customer, open_route, start_of,
)
from nsga_core._core.models.waste_routing.data cimport MAX_TYPES, Data, site_node
from nsga_core._core.models.waste_routing.genome cimport WEIGHT_RANGE
from nsga_core._core.models.waste_routing.solution cimport mark
from nsga_core._core.decoders cimport order_keys
from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.types cimport OK, f64, i32, isize, u32

# A constraint that never bound has drifted to no weight, which would mislead the next child.
cdef f64 LEAST_INHERITED = 2, MOST_INHERITED = 16  # logarithms of typical arcs


cdef void read_sites(Search* search, const f64* genome) noexcept nogil:
    """A type whose site is taken gets the next free one."""
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef isize site, t
    for site in range(data.sites):
        search.usable[site] = rules.takes[site] if rules.as_needed else 0
    for t in range(data.types if data.sites and not rules.as_needed else 0):
        site = <isize>clamp(genome[first_site_gene(data) + t], 0, data.sites - 1)
        while search.usable[site]:
            site = (site + 1) % data.sites
        search.now.totals.site_of[t], search.usable[site] = <i32>site, <u32>1 << t


cdef isize read_unloadings(const Search* search, const f64* genes, Visit* out) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef f64 turns[MAX_TYPES]
    cdef isize t, i, site, count = 0
    cdef f64 gene, turn
    cdef i32 place
    for t in range(data.types):
        if not genes[t] >= 0:
            continue
        if data.sites == 0:
            out[0] = Visit(<i32>data.customers, rules.all_types)  # `refresh` knows which depot
            return rules.as_needed
        gene = clamp(genes[t], 0, data.sites - 1e-6)
        site = <isize>gene if rules.as_needed else search.now.totals.site_of[t]
        turn = gene - floor(gene)
        if not search.usable[site] >> t & 1:
            continue
        place, i = <i32>site_node(data, site), 0
        while i < count and not (out[i].place == place and turns[i] == turn):
            i += 1
        if i == count:
            while i and turns[i - 1] > turn:
                out[i], turns[i] = out[i - 1], turns[i - 1]
                i -= 1
            out[i], turns[i] = Visit(place, 0), turn
            count += 1
        out[i].unloads |= <u32>1 << t
    return count


cdef int read_genome(Search* search, const f64* genome) noexcept nogil:
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef const f64* heads = genome + data.customers
    cdef i32* order = search.removed
    cdef isize i, count = 0
    cdef i32 base, vehicle, route = 0
    cdef bint is_last = True
    cdef int status = order_keys(search.scratch, genome, data.customers, order)
    if status != OK:
        return status
    clear(search)
    read_sites(search, genome)
    for i in range(data.customers):
        if is_last:
            base = <i32>clamp(heads[order[i]], 0, data.depots * rules.vehicle_types - 1)
            vehicle = base % rules.vehicle_types
            route = open_route(search,
                               base // rules.vehicle_types if rules.vehicles[vehicle].depot < 0
                               else <i32>rules.vehicles[vehicle].depot, vehicle)
        is_last = i + 1 == data.customers or heads[order[i + 1]] >= 0
        search.visits[count] = Visit(order[i], 0)
        count += 1
        if is_last or rules.as_needed:
            count += read_unloadings(
                search, genome + first_unloading_gene(data) + order[i] * data.types,
                search.visits + count)
        if is_last:
            append_visits(search, route, search.visits, count)
            refresh(search, route)
            count = 0
    accept(search)
    update_usable(search)
    return OK


cdef void write_route(const Search* search, i32 number, f64* genome) noexcept nogil:
    """Its keys lie in a range of its own, so that other routes' genes can stay."""
    cdef const Rules* rules = search.rules
    cdef const Data* data = &rules.data
    cdef const Route* route = search.now.routes + number
    cdef const Stop* stops = search.now.stops
    cdef i32 first = stops[start_of(search, number)].after, stop = first
    cdef f64* unloadings = NULL
    cdef isize t, turn = 0
    while stop != end_of(search, number):
        if is_customer(search, stop):
            genome[stop] = 1 - (number + (stops[stop].served - 0.5)
                                / route.usage.customers) / data.customers
            genome[data.customers + stop] = -1
            unloadings, turn = genome + first_unloading_gene(data) + stop * data.types, 0
            for t in range(data.types):
                unloadings[t] = -1
        else:
            turn += 1
            for t in range(data.types):
                if stops[stop].unloads >> t & 1:
                    unloadings[t] = max(site_at(rules, stops[stop].place),
                                        0) + turn / (2.0 * MAX_TYPES)
        stop = stops[stop].after
    genome[data.customers + first] = route.depot * rules.vehicle_types + route.vehicle + 0.5


cdef void write_changes(Search* search, f64* genome) noexcept nogil:
    cdef const Data* data = &search.rules.data
    cdef isize i
    cdef i32 number
    for i in range(search.unwritten.count):
        number = search.unwritten.items[i]
        search.unwritten.marked[number] = False
        if search.now.routes[number].is_counted:
            write_route(search, number, genome)
    search.unwritten.count = 0
    for i in range(data.types):
        genome[first_site_gene(data) + i] = search.now.totals.site_of[i] + 0.5


cdef void write_genome(Search* search, f64* genome) noexcept nogil:
    cdef i32 number
    for number in range(search.now.totals.slots):
        mark(&search.unwritten, number)
    write_changes(search, genome)


cdef void read_weights(Search* search, const f64* genome) noexcept nogil:
    cdef const f64* genes = genome + first_weight_gene(&search.rules.data)
    cdef int penalty
    for penalty in range(PENALTIES):
        search.weights[penalty] = search.unit * exp_of(
            clamp(genes[penalty], LEAST_INHERITED, WEIGHT_RANGE))


cdef void write_weights(const Search* search, f64* genome) noexcept nogil:
    cdef f64* genes = genome + first_weight_gene(&search.rules.data)
    cdef int penalty
    for penalty in range(PENALTIES):
        genes[penalty] = clamp(log_of(search.weights[penalty] / search.unit), 0, MOST_INHERITED)


def layout(Compiled compiled not None):
    cdef const Data* data = &compiled.rules.data
    starts = {"keys": 0, "heads": data.customers, "unloadings": first_unloading_gene(data),
              "sites": first_site_gene(data), "weights": first_weight_gene(data)}
    return parts_from(starts, genome_size(data))
