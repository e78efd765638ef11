# Decode and score a whole population, in either encoding.
from nsga_core._core.models.bioenergy.chain cimport Chain, Data, Link, link_of
from nsga_core._core.models.bioenergy.genome cimport genome_size, read_genome
from nsga_core._core.models.bioenergy.paper cimport (
    Reader, period_genes, read_chromosome, take_reader,
)
from nsga_core._core.models.bioenergy.plan cimport Plan, Score, Stop, score_plan, take_plan
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, isize
from nsga_core._core.workspace cimport Workspace, interrupted, raise_for

import numpy as np


cdef int prepare(Workspace workspace, const Data* data, isize width, bint paper, Reader* reader,
                 Plan* plan) except -1:
    cdef isize genes = data.periods * period_genes(data) if paper else genome_size(data)
    if width != genes:
        raise ValueError(f"a genome has {genes} genes, not {width}")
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


def evaluate(Chain chain not None, const f64[:, ::1] genomes not None, bint paper):
    """For each genome: cost, emissions and violation."""
    cdef Workspace workspace = Workspace()
    cdef Reader reader
    cdef Plan plan
    cdef Score score
    cdef isize row
    cdef int status = OK
    prepare(workspace, &chain.data, genomes.shape[1], paper, &reader, &plan)
    scores = np.empty((genomes.shape[0], 3))
    cdef f64[:, ::1] out = scores
    with nogil:
        for row in range(genomes.shape[0]):
            score = read_and_score(&chain.data, &genomes[row, 0], paper, &reader, &plan)
            out[row, 0], out[row, 1], out[row, 2] = score.cost, score.emissions, score.violation
            if interrupted(&workspace.scratch):
                status = INTERRUPTED
                break
    raise_for(status)
    return scores


cdef table(const f64* values, isize rows, isize columns):
    copy = np.empty(rows * columns)
    cdef f64[::1] out = copy
    cdef isize i
    for i in range(rows * columns):
        out[i] = values[i]
    return copy.reshape(rows, columns)


def decode(Chain chain not None, const f64[::1] genome not None, bint paper):
    """Sizes by site, stops, links, their amounts by period, gathering and storage growth.

    A stop is (period, vehicle, site, centre, tonnes), and a link (product, site, market).
    """
    cdef const Data* data = &chain.data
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
