from libc.math cimport INFINITY
from libc.string cimport memset

from nsga_core._core.deadline cimport Deadline, deadline_at, is_interrupted
from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.closed_loop.cycle_cancelling cimport (
    Forest, cancel_cycles, take_forest,
)
from nsga_core._core.models.closed_loop.data cimport (
    COLLECTION, COST, CUSTOMER, DISPOSAL, DISTRIBUTOR, FACILITY_KINDS, IMPACT, LINKS, PLANT, SCORES,
    SPLITS, Compiled, Data, count_of, is_missing, need_of,
)
from nsga_core._core.models.closed_loop.genome cimport (
    amount_of, amounts_start, arc_of, arcs_start, block_start, flag_of, genome_size, weights_start,
)
from nsga_core._core.models.closed_loop.paper cimport chromosome_size, matrices_start
from nsga_core._core.tolerances cimport deviation, excess, scaled_excess
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i64, isize, u8
from nsga_core._core.workspace cimport Workspace, raise_for

import numpy as np


cdef inline void clear(const Data* data, f64* totals, f64* scores) noexcept nogil:
    memset(totals, 0, totals_size(data) * sizeof(f64))
    memset(scores, 0, SCORES * sizeof(f64))


cdef inline f64 add_flow(const Data* data, isize arc, f64 amount, f64* totals,
                         f64* scores) noexcept nogil:
    """Returns the violation."""
    totals[data.inlet[arc]] += amount
    totals[data.places + data.outlet[arc]] += amount
    scores[COST] += amount * data.cost[arc]
    scores[IMPACT] += amount * data.impact[arc]
    return amount if is_missing(data, arc) else 0


cdef inline f64 throughput(const Data* data, const f64* totals, isize facility) noexcept nogil:
    return totals[facility + (data.places if facility < data.first[PLANT] else 0)]


cdef f64 score_places(const Data* data, isize period, const f64* flags, const f64* totals,
                      f64* scores) noexcept nogil:
    """Without `flags`, a facility is open if it is existing or anything goes through it."""
    cdef const f64* sent = totals + data.places
    cdef const f64* unit = data.unit + period * data.facilities * SCORES
    cdef const f64* capacity = data.capacity + period * data.facilities
    cdef isize centres = count_of(data, COLLECTION), customers = count_of(data, CUSTOMER)
    cdef const f64* demand = data.demand + period * customers
    cdef const f64* returns = data.returns + period * customers
    cdef isize place, k, opened
    cdef f64 amount, violation = 0, scale = need_of(data, period, DISTRIBUTOR)
    cdef int kind
    cdef bint is_open
    for kind in range(FACILITY_KINDS):
        opened = 0
        for place in range(data.first[kind], data.first[kind + 1]):
            amount = throughput(data, totals, place)
            is_open = data.is_existing[place] or (flag_of(flags[place]) if flags else amount > 0)
            opened += is_open
            for k in range(SCORES if is_open or amount > 0 else 0):
                scores[k] += (is_open * data.fixed[place * SCORES + k]
                              + amount * unit[place * SCORES + k])
            violation += scaled_excess(amount, capacity[place] if is_open else 0, scale)
            if kind == COLLECTION:
                for k in range(SPLITS):
                    violation += deviation(
                        sent[data.places + k * centres + place - data.first[kind]],
                        data.ratio[period * SPLITS + k] * amount, scale)
            elif kind != DISPOSAL:
                violation += deviation(sent[place], amount, scale)
        violation += excess(opened, data.most_open[kind])
    for k in range(customers):
        violation += deviation(totals[data.facilities + k], demand[k], scale)
        violation += deviation(sent[data.facilities + k], returns[k], scale)
    return violation


cdef f64 score_block(const Data* data, isize period, const f64* block, f64* totals,
                     f64* scores) noexcept nogil:
    cdef const f64* arcs = block + arcs_start(data)
    cdef const f64* amounts = block + amounts_start(data)
    cdef isize slot
    cdef f64 violation = 0
    clear(data, totals, scores)
    for slot in range(data.slots):
        if amounts[slot] > 0:
            violation += add_flow(data, arc_of(data, arcs[slot]), amount_of(amounts[slot]), totals,
                                  scores)
    return violation + score_places(data, period, block, totals, scores)


cdef f64 score_matrices(const Data* data, isize period, const f64* flows, f64* totals,
                        f64* scores) noexcept nogil:
    cdef isize arc
    cdef f64 violation = 0
    clear(data, totals, scores)
    for arc in range(data.arcs):
        if flows[arc] > 0:
            violation += add_flow(data, arc, amount_of(flows[arc]), totals, scores)
    return violation + score_places(data, period, NULL, totals, scores)


def evaluate(Compiled compiled not None, const f64[:, ::1] genomes not None, bint paper):
    """For each genome, every score and then the violation."""
    cdef const Data* data = &compiled.data
    require_width(genomes.shape[1], chromosome_size(data) if paper else genome_size(data))
    result = np.zeros((genomes.shape[0], SCORES + 1))
    cdef f64[:, ::1] out = result
    cdef f64[::1] totals = np.empty(totals_size(data))
    cdef f64 scores[SCORES]
    cdef const f64* genome
    cdef isize row, period, k
    with nogil:
        for row in range(genomes.shape[0]):
            genome = &genomes[row, 0]
            for period in range(data.periods):
                if paper:
                    out[row, SCORES] += score_matrices(
                        data, period, genome + matrices_start(data, period), &totals[0], scores)
                else:
                    out[row, SCORES] += score_block(
                        data, period, genome + block_start(data, period), &totals[0], scores)
                for k in range(SCORES):
                    out[row, k] += scores[k]
            for k in range(SCORES):
                out[row, k] = without_noise(out[row, k])
    return result


def decode(Compiled compiled not None, const f64[::1] genome not None, bint paper):
    """The openings by period and facility, and each flow's period, arc and amount."""
    cdef const Data* data = &compiled.data
    require_width(genome.shape[0], chromosome_size(data) if paper else genome_size(data))
    cdef isize width = data.arcs if paper else data.slots
    openings = np.empty((data.periods, data.facilities), np.uint8)
    places, values = np.empty((2, data.periods * width), np.int64), np.empty(data.periods * width)
    cdef u8[:, ::1] opened = openings
    cdef i64[:, ::1] where = places
    cdef f64[::1] amounts = values, totals = np.empty(totals_size(data))
    cdef f64 scores[SCORES]
    cdef const f64* genes
    cdef isize period, i, count = 0
    with nogil:
        for period in range(data.periods):
            genes = &genome[matrices_start(data, period) if paper else block_start(data, period)]
            if paper:
                score_matrices(data, period, genes, &totals[0], scores)
            for i in range(data.facilities):
                opened[period, i] = data.is_existing[i] or (
                    throughput(data, &totals[0], i) > 0 if paper else flag_of(genes[i]))
            for i in range(width):
                amounts[count] = amount_of(genes[i if paper else amounts_start(data) + i])
                where[0, count] = period
                where[1, count] = i if paper else arc_of(data, genes[arcs_start(data) + i])
                count += amounts[count] > 0
    return openings.view(bool), places[0, :count], places[1, :count], values[:count]


cdef void pack_flows(const Data* data, Forest* forest, f64* flows, f64* block,
                     Deadline* deadline) noexcept nogil:
    cdef isize arc, k, count = 0
    for arc in range(data.arcs):
        count += flows[arc] > 0
    for k in range(LINKS if count > data.slots else 0):
        if is_interrupted(deadline):
            return
        cancel_cycles(forest, data, &data.links[k], flows + data.links[k].first)
    count = 0
    for arc in range(data.arcs):
        if flows[arc] > 0 and count < data.slots:
            block[arcs_start(data) + count], block[amounts_start(data) + count] = arc, flows[arc]
            count += 1


def encode(Compiled compiled not None, opened, f64[:, ::1] flows not None):
    """A default genome that is as good in every score. `flows` may be changed."""
    cdef const Data* data = &compiled.data
    if flows.shape[0] != data.periods or flows.shape[1] != data.arcs:
        raise ValueError(f"expected flows for {data.periods} periods and {data.arcs} arcs")
    genome = np.zeros(genome_size(data))
    genome[:weights_start(data)].reshape(data.periods, -1)[:, :arcs_start(data)] = opened
    cdef f64[::1] genes = genome
    cdef Workspace workspace = Workspace()
    cdef Deadline deadline = deadline_at(&workspace.scratch, INFINITY)
    cdef Forest forest
    cdef isize period
    take_forest(&workspace.scratch, data, &forest)
    raise_for(NO_MEMORY if workspace.scratch.failed else OK)
    with nogil:
        for period in range(data.periods):
            pack_flows(data, &forest, &flows[period, 0], &genes[block_start(data, period)],
                       &deadline)
    raise_for(deadline.status)
    return genome
