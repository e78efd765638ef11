# The evaluator, and the way between genomes and flows.
from libc.math cimport fabs
from libc.string cimport memset

from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.closed_loop.thinning cimport Thinning, thin_link
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, i32, i64, isize, u8
from nsga_core._core.workspace cimport Scratch, Workspace, interrupted, raise_for, take

import numpy as np

WEIGHT_GENES = SCORES


cdef class Network(CompiledInstance):
    def __init__(self, *, counts, links, most_open, transport, fixed, unit, capacity, demand,
                 returns, need, ratio):
        cdef Data* data = &self.data
        cdef isize k
        cdef Link* link
        data.first[0] = data.arcs = data.slots = 0
        for k in range(KINDS):
            data.first[k + 1] = data.first[k] + counts[k]
        for k in range(FACILITY_KINDS):
            data.most_open[k] = most_open[k]
        data.periods, data.facilities, data.places = len(need), data.first[CUSTOMER], sum(counts)
        outlets, inlets = [], []
        for k, (origin, destination) in enumerate(links):
            link = &data.links[k]
            link[0] = Link(origin, destination, counts[origin], counts[destination], data.arcs)
            data.arcs += link.rows * link.columns
            data.slots += min(link.rows * link.columns, link.rows + link.columns)
            start = data.first[link.origin]
            if link.origin == COLLECTION:
                start = data.places + (link.destination - DISPOSAL) * link.rows
            outlets.append(start + np.arange(link.rows).repeat(link.columns))
            start = data.first[link.destination]
            inlets.append(start + np.tile(np.arange(link.columns), link.rows))
        data.block = data.facilities + 2 * data.slots
        cdef i32[:, ::1] ends = np.array([np.hstack(outlets), np.hstack(inlets)], np.int32)
        self.arrays.append(ends)
        data.outlet, data.inlet = &ends[0, 0], &ends[1, 0]
        data.cost, data.impact = self.hold(transport[0]), self.hold(transport[1])
        data.fixed, data.unit = self.hold(fixed), self.hold(unit)
        data.demand, data.returns = self.hold(demand), self.hold(returns)
        data.need, data.ratio = self.hold(need), self.hold(ratio)
        data.capacity = self.hold(capacity)

    @property
    def slots(self):
        return self.data.slots

    @property
    def block(self):
        return self.data.block


# A tally holds what each place received, and then what went out through each outlet.
cdef inline void clear(const Data* data, f64* tally, f64* scores) noexcept nogil:
    memset(tally, 0, tally_size(data) * sizeof(f64))
    memset(scores, 0, SCORES * sizeof(f64))


cdef inline void add_flow(const Data* data, isize arc, f64 amount, f64* tally,
                          f64* scores) noexcept nogil:
    tally[data.inlet[arc]] += amount
    tally[data.places + data.outlet[arc]] += amount
    scores[0] += amount * data.cost[arc]
    scores[1] += amount * data.impact[arc]


cdef inline f64 throughput(const Data* data, const f64* tally, isize facility) noexcept nogil:
    return tally[facility + (data.places if facility < data.first[PLANT] else 0)]


cdef inline f64 above(f64 value, f64 limit, f64 scale) noexcept nogil:
    if value <= limit + 1e-9 * max(limit, scale):
        return 0
    return (value - limit) / (limit if limit > 0 else 1)


cdef inline f64 apart(f64 value, f64 target, f64 scale) noexcept nogil:
    if fabs(value - target) <= 1e-9 * max(min(value, target), scale):
        return 0
    return fabs(value - target) / (target if target > 0 else 1)


cdef f64 score_places(const Data* data, isize period, const f64* flags, const f64* tally,
                      f64* scores) noexcept nogil:
    """Without `flags`, a facility is open if anything goes through it."""
    cdef const f64* sent = tally + data.places
    cdef const f64* unit = data.unit + period * data.facilities * SCORES
    cdef const f64* capacity = data.capacity + period * data.facilities
    cdef isize centres = count_of(data, COLLECTION), customers = count_of(data, CUSTOMER)
    cdef isize place, k, opened
    cdef f64 amount, violation = 0, scale = max(need_of(data, period, DISTRIBUTOR), 1.0)
    cdef int kind
    cdef bint is_open
    for kind in range(FACILITY_KINDS):
        opened = 0
        for place in range(data.first[kind], data.first[kind + 1]):
            amount = throughput(data, tally, place)
            is_open = flags[place] > 0.5 if flags else amount > 0
            opened += is_open
            for k in range(SCORES if is_open or amount > 0 else 0):
                scores[k] += (is_open * data.fixed[place * SCORES + k]
                              + amount * unit[place * SCORES + k])
            violation += above(amount, capacity[place] if is_open else 0, scale)
            if kind == COLLECTION:
                for k in range(SPLITS):
                    violation += apart(sent[data.places + k * centres + place - data.first[kind]],
                                       data.ratio[period * SPLITS + k] * amount, scale)
            elif kind != DISPOSAL:
                violation += apart(sent[place], amount, scale)
        violation += above(opened, data.most_open[kind], 1)
    for k in range(customers):
        violation += apart(tally[data.facilities + k], data.demand[period * customers + k], scale)
        violation += apart(sent[data.facilities + k], data.returns[period * customers + k], scale)
    return violation


cdef f64 score_block(const Data* data, isize period, const f64* block, f64* tally,
                     f64* scores) noexcept nogil:
    cdef const f64* arcs = block + data.facilities
    cdef const f64* amounts = arcs + data.slots
    cdef isize slot
    clear(data, tally, scores)
    for slot in range(data.slots):
        if amounts[slot] > 0:
            add_flow(data, arc_of(data, arcs[slot]), amount_of(amounts[slot]), tally, scores)
    return score_places(data, period, block, tally, scores)


cdef f64 score_matrices(const Data* data, isize period, const f64* flows, f64* tally,
                        f64* scores) noexcept nogil:
    cdef isize arc
    clear(data, tally, scores)
    for arc in range(data.arcs):
        if flows[arc] > 0:
            add_flow(data, arc, amount_of(flows[arc]), tally, scores)
    return score_places(data, period, NULL, tally, scores)


cdef require_width(const Data* data, isize width, bint paper):
    cdef isize genes = data.periods * data.arcs if paper else genome_size(data)
    if width != genes:
        raise ValueError(f"a genome has {genes} genes, not {width}")


def evaluate(Network network not None, const f64[:, ::1] genomes not None, bint paper):
    """For each genome, every score and then the violation."""
    cdef const Data* data = &network.data
    require_width(data, genomes.shape[1], paper)
    result = np.zeros((genomes.shape[0], SCORES + 1))
    cdef f64[:, ::1] out = result
    cdef f64[::1] tally = np.empty(tally_size(data))
    cdef f64 scores[SCORES]
    cdef isize row, period, k
    with nogil:
        for row in range(genomes.shape[0]):
            for period in range(data.periods):
                if paper:
                    out[row, SCORES] += score_matrices(
                        data, period, &genomes[row, period * data.arcs], &tally[0], scores)
                else:
                    out[row, SCORES] += score_block(
                        data, period, &genomes[row, period * data.block], &tally[0], scores)
                for k in range(SCORES):
                    out[row, k] += scores[k]
            for k in range(SCORES):
                out[row, k] = without_noise(out[row, k])
    return result


def decode(Network network not None, const f64[::1] genome not None, bint paper):
    """The openings by period and facility, and each flow's period, arc and amount."""
    cdef const Data* data = &network.data
    require_width(data, genome.shape[0], paper)
    cdef isize width = data.arcs if paper else data.slots
    openings = np.empty((data.periods, data.facilities), np.uint8)
    places, values = np.empty((2, data.periods * width), np.int64), np.empty(data.periods * width)
    cdef u8[:, ::1] opened = openings
    cdef i64[:, ::1] where = places
    cdef f64[::1] amounts = values, tally = np.empty(tally_size(data))
    cdef f64 scores[SCORES]
    cdef const f64* genes
    cdef isize period, i, count = 0
    with nogil:
        for period in range(data.periods):
            genes = &genome[period * (data.arcs if paper else data.block)]
            if paper:
                score_matrices(data, period, genes, &tally[0], scores)
            for i in range(data.facilities):
                opened[period, i] = throughput(data, &tally[0], i) > 0 if paper else genes[i] > 0.5
            for i in range(width):
                amounts[count] = amount_of(genes[i if paper else data.facilities + width + i])
                where[0, count] = period
                where[1, count] = i if paper else arc_of(data, genes[data.facilities + i])
                count += amounts[count] > 0
    return openings.view(bool), places[0, :count], places[1, :count], values[:count]


cdef int pack_flows(Scratch* scratch, const Data* data, Thinning* work, f64* flows,
                    f64* arcs) noexcept nogil:
    cdef isize arc, k, count = 0
    for arc in range(data.arcs):
        count += flows[arc] > 0
    for k in range(LINKS if count > data.slots else 0):
        thin_link(work, data, &data.links[k], flows + data.links[k].first)
        if interrupted(scratch):
            return INTERRUPTED
    count = 0
    for arc in range(data.arcs):
        if flows[arc] > 0 and count < data.slots:
            arcs[count], arcs[data.slots + count] = arc, flows[arc]
            count += 1
    return OK


def encode(Network network not None, opened, f64[:, ::1] flows not None):
    """A default genome that is as good in every score. `flows` may be changed."""
    cdef const Data* data = &network.data
    genome = np.zeros(genome_size(data))
    genome[:-SCORES].reshape(data.periods, -1)[:, :data.facilities] = opened
    cdef f64[::1] genes = genome
    cdef Workspace workspace = Workspace()
    cdef Scratch* scratch = &workspace.scratch
    cdef Thinning work
    cdef isize period, size = data.places + 1
    work.used = <i32*>take(scratch, size, sizeof(i32))
    work.parent = <i32*>take(scratch, size, sizeof(i32))
    work.via = <i32*>take(scratch, size, sizeof(i32))
    work.cycles = <f64*>take(scratch, 2 * size, sizeof(f64))
    cdef int status = NO_MEMORY if scratch.failed else OK
    with nogil:
        for period in range(data.periods):
            status = status or pack_flows(scratch, data, &work, &flows[period, 0],
                                          &genes[period * data.block + data.facilities])
    raise_for(status)
    return genome
