from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_interrupted
from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.bioenergy.data cimport (
    Compiled, Data, Link, haul_cost, haul_factor, link_of,
)
from nsga_core._core.models.bioenergy.genome cimport genome_size, read_genome
from nsga_core._core.models.bioenergy.paper cimport (
    Reader, period_genes, read_chromosome, take_reader,
)
from nsga_core._core.models.bioenergy.plan cimport Plan, Score, Stop, take_plan, tally_size
from nsga_core._core.tolerances cimport deviation, scaled_excess
from nsga_core._core.types cimport NO_MEMORY, OK, f64, isize
from nsga_core._core.workspace cimport Workspace, raise_for

import numpy as np

# Smaller amounts, as shares of `scale`, are rounding error.
cdef f64 STOCK_TOLERANCE = 1e-11, GROWTH_TOLERANCE = 1e-10


cdef inline void score_tours(const Data* data, const Plan* plan, f64* shipped, f64* received,
                             Score* score) noexcept nogil:
    cdef isize i = 0, tour, period, vehicle, site, centre, last
    cdef f64 load, length, tonnes
    while i < plan.stop_count:
        tour, last = plan.stops[i].tour, -1
        period, vehicle, site = tour // data.vehicles, tour % data.vehicles, plan.site[tour]
        load, length = 0, data.to_site[plan.stops[i].centre * data.sites + site]
        while i < plan.stop_count and plan.stops[i].tour == tour:
            centre, tonnes = plan.stops[i].centre, plan.stops[i].tonnes
            if last >= 0:
                length += data.between[last * data.centres + centre]
            score.cost += tonnes * haul_cost(data, period, vehicle, centre, site)
            score.emissions += tonnes * haul_factor(data, vehicle, centre, site)
            shipped[centre * data.periods + period] += tonnes
            load, last, i = load + tonnes, centre, i + 1
        length += data.to_site[last * data.sites + site]
        score.cost += data.tour_rate * length
        score.emissions += data.tour_emissions[vehicle] * length
        score.violation += scaled_excess(load, data.vehicle_capacity[vehicle], data.scale)
        received[site * data.periods + period] += load


cdef inline void score_stores(const Data* data, Plan* plan, const f64* shipped,
                              Score* score) noexcept nogil:
    """Storage grows as late and as little as it can."""
    cdef isize centre, at
    cdef f64 stock, storage, growth
    for centre in range(data.centres):
        stock, storage = data.opening_stock[centre], data.min_storage[centre]
        for at in range(centre * data.periods, (centre + 1) * data.periods):
            stock += plan.gathered[at]
            score.violation += scaled_excess(shipped[at], stock, data.scale)
            stock -= shipped[at]
            stock = stock if stock > STOCK_TOLERANCE * data.scale else 0
            growth = min(stock, data.max_storage[centre]) - storage
            growth = growth if growth > GROWTH_TOLERANCE * data.scale else 0
            storage += growth
            plan.stock[at], plan.growth[at] = stock, growth
            score.violation += scaled_excess(stock, storage, data.scale)
            score.cost += (plan.gathered[at] * data.price[at] + stock * data.holding_cost[at]
                           + storage * data.storage_cost[at])
            score.emissions += stock * data.stock_emissions[centre]
            stock -= stock * data.stock_loss[centre]


cdef inline void score_plants(const Data* data, const Plan* plan, f64* received,
                              Score* score) noexcept nogil:
    cdef isize periods = data.periods, i, period, site, size, product, at
    cdef f64* consumed = received + data.sites * periods
    cdef f64* output = consumed + data.sites * periods
    cdef f64* delivered = output + data.sites * periods
    cdef f64* sold = delivered + data.products * periods
    cdef f64 amount, scale
    cdef Link link
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        score.cost += data.link_cost[link.site * data.markets + link.market]
        at = (link.product * data.sizes + plan.size[link.site]) * periods
        for period in range(periods):
            amount = plan.amounts[i * periods + period]
            score.cost += amount * data.production_cost[at + period]
            if amount and not data.can_make[at + period]:
                score.violation += amount / data.peak_demand
            consumed[link.site * periods + period] += amount / data.conversion[link.product]
            output[link.site * periods + period] += amount
            delivered[link.product * periods + period] += amount
            sold[(link.product * data.markets + link.market) * periods + period] += amount
    for site in range(data.sites):
        size = plan.size[site]
        if size < 0:
            continue
        score.cost += data.plant_cost[site * data.sizes + size]
        score.emissions += data.building_emissions[site * data.sizes + size]
        for at in range(site * periods, (site + 1) * periods):
            score.violation += deviation(received[at], consumed[at], data.scale)
            score.violation += scaled_excess(output[at], data.plant_capacity[size],
                                             data.scale * data.top_conversion)
    for product in range(data.products):
        scale = data.scale * data.conversion[product]
        for at in range(product * periods, (product + 1) * periods):
            score.violation += deviation(delivered[at], data.demand[at], scale)
        for at in range(product * data.markets * periods, (product + 1) * data.markets * periods):
            score.violation += scaled_excess(sold[at], data.max_delivery[at], scale)


cdef Score score_plan(const Data* data, Plan* plan) noexcept nogil:
    cdef Score score = Score(0, 0, 0)
    cdef f64* received = plan.tally + data.centres * data.periods
    memset(plan.tally, 0, tally_size(data) * sizeof(f64))
    score_tours(data, plan, plan.tally, received, &score)
    score_stores(data, plan, plan.tally, &score)
    score_plants(data, plan, received, &score)
    return Score(without_noise(score.cost), without_noise(score.emissions), score.violation)


cdef int prepare(Workspace workspace, const Data* data, isize width, bint paper, Reader* reader,
                 Plan* plan) except -1:
    require_width(width, data.periods * period_genes(data) if paper else genome_size(data))
    take_plan(&workspace.scratch, data, plan)
    if paper:
        take_reader(&workspace.scratch, data, reader)
    return raise_for(NO_MEMORY if workspace.scratch.failed else OK)


cdef Score read_and_score(const Data* data, const f64* genome, bint paper, Reader* reader,
                          Plan* plan) noexcept nogil:
    if paper:
        read_chromosome(data, genome, reader, plan)
    else:
        read_genome(data, genome, plan)
    return score_plan(data, plan)


def evaluate(Compiled compiled not None, const f64[:, ::1] genomes not None, bint paper):
    """For each genome: cost, emissions and violation."""
    cdef Workspace workspace = Workspace()
    cdef Reader reader
    cdef Plan plan
    cdef Score score
    cdef isize row
    cdef Deadline deadline = deadline_at(&workspace.scratch, INFINITY)
    prepare(workspace, &compiled.data, genomes.shape[1], paper, &reader, &plan)
    scores = np.empty((genomes.shape[0], 3))
    cdef f64[:, ::1] out = scores
    with nogil:
        for row in range(genomes.shape[0]):
            score = read_and_score(&compiled.data, &genomes[row, 0], paper, &reader, &plan)
            out[row, 0], out[row, 1], out[row, 2] = score.cost, score.emissions, score.violation
            if is_interrupted(&deadline):
                break
    raise_for(deadline.status)
    return scores


cdef table(const f64* values, isize rows, isize columns):
    copy = np.empty(rows * columns)
    cdef f64[::1] out = copy
    cdef isize i
    for i in range(rows * columns):
        out[i] = values[i]
    return copy.reshape(rows, columns)


def decode(Compiled compiled not None, const f64[::1] genome not None, bint paper):
    """Sizes by site, stops, links, their amounts by period, gathering and storage growth.

    A stop is (period, vehicle, site, centre, tonnes), and a link (product, site, market).
    """
    cdef const Data* data = &compiled.data
    cdef Workspace workspace = Workspace()
    cdef Reader reader
    cdef Plan plan
    cdef Stop stop
    cdef Link link
    cdef isize i
    prepare(workspace, data, genome.shape[0], paper, &reader, &plan)
    read_and_score(data, &genome[0], paper, &reader, &plan)
    stops, links = [], []
    for i in range(plan.stop_count):
        stop = plan.stops[i]
        stops.append((stop.tour // data.vehicles, stop.tour % data.vehicles, plan.site[stop.tour],
                      stop.centre, stop.tonnes))
    for i in range(plan.link_count):
        link = link_of(data, plan.links[i])
        links.append((link.product, link.site, link.market))
    return ([plan.size[i] for i in range(data.sites)], stops, links,
            table(plan.amounts, plan.link_count, data.periods),
            table(plan.gathered, data.centres, data.periods),
            table(plan.growth, data.centres, data.periods))
