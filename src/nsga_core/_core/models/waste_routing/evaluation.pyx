# Decode and score a whole population, in either encoding.
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.waste_routing.genome cimport (
    cap_of, genome_size, order_sites, read_routes,
)
from nsga_core._core.models.waste_routing.data cimport Data, Compiled, site_node
from nsga_core._core.models.waste_routing.paper cimport chromosome_size, read_chromosome
from nsga_core._core.models.waste_routing.plan cimport SCORES, Plan, score_plan, take_plan
from nsga_core._core.models.waste_routing.tails cimport Tails, fill_tails, take_tails
from nsga_core._core.types cimport NO_MEMORY, OK, f64, isize
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

import numpy as np


cdef int read_plan(Scratch* scratch, const Data* data, const f64* genome, bint paper, Tails* tails,
                   Plan* plan) noexcept nogil:
    if paper:
        return read_chromosome(scratch, data, genome, plan)
    cdef int status = read_routes(scratch, data, genome, plan)
    if status == OK:
        fill_tails(data, tails, plan.sites)
        order_sites(data, tails, cap_of(data, genome), plan)
    return status


cdef isize width_of(const Data* data, bint paper) noexcept:
    return chromosome_size(data) if paper else genome_size(data)


def evaluate(Compiled compiled not None, const f64[:, ::1] genomes not None, bint paper):
    """For each genome: cost, separation, total separation, longest route and violation."""
    cdef const Data* data = &compiled.data
    require_width(genomes.shape[1], width_of(data, paper))
    scores = np.empty((genomes.shape[0], SCORES))
    cdef f64[:, ::1] out = scores
    cdef Workspace workspace = Workspace()
    cdef Scratch* scratch = &workspace.scratch
    cdef f64* tally = <f64*>take(scratch, 2 * data.depots, sizeof(f64))
    cdef Plan plan
    cdef Tails tails
    cdef isize row
    take_plan(scratch, data, &plan)
    take_tails(scratch, data, &tails)
    cdef int status = NO_MEMORY if scratch.failed else OK
    with nogil:
        for row in range(genomes.shape[0]):
            if status == OK:
                status = read_plan(scratch, data, &genomes[row, 0], paper, &tails, &plan)
            if status == OK:
                score_plan(data, &plan, tally, &out[row, 0])
    raise_for(release(scratch, 0, status))
    return scores


def decode(Compiled compiled not None, const f64[::1] genome not None, bint paper):
    """The site of each type, and for each route (depot, is external, customers, sites)."""
    cdef const Data* data = &compiled.data
    require_width(genome.shape[0], width_of(data, paper))
    cdef Workspace workspace = Workspace()
    cdef Plan plan
    cdef Tails tails
    cdef isize r, i
    take_plan(&workspace.scratch, data, &plan)
    take_tails(&workspace.scratch, data, &tails)
    raise_for(NO_MEMORY if workspace.scratch.failed else OK)
    raise_for(read_plan(&workspace.scratch, data, &genome[0], paper, &tails, &plan))
    routes = [
        (plan.bases[r] >> 1, bool(plan.bases[r] & 1),
         [plan.customers[i] for i in range(plan.starts[r], plan.starts[r + 1])],
         [plan.orders[r * data.visits + i] - site_node(data, 0) for i in range(data.visits)])
        for r in range(plan.routes)
    ]
    return [plan.sites[i] for i in range(data.visits)], routes
