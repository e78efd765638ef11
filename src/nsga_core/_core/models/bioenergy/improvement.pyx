# One generation of the default search. Given plants, tours and links, all tonnes are a linear
# program, which a sparse dual simplex method solves. Each offspring minimises cost plus a price on
# emissions, which rises at a target near its parent's. It may first lose a part of its plan, as in
# ruin and recreate (Schrimpf et al. 2000), get other plants, or have its fixed charges spread over
# its tonnes by slope scaling (Kim and Pardalos 1999). Column generation then rebuilds it, and a
# local search tries changes to tours and links, most of which the dual bound refutes in a few
# pivots. Each offspring has its own random stream, so threads do not change the outcome.
#
#   data                the compiled instance
#   plan                a decoded genome
#   genome              the default genome: its layout, reading and writing
#   paper               the paper's chromosome and its decoder
#   evaluation          scoring and decoding
#   offspring           one offspring's goal and steps
#   solution            a plan under search
#   linear_program      its rows and columns
#   column_generation   new hauls and links; vehicle_assignment puts the hauls on tours
#   plant_moves         opening, closing and resizing plants, guided by plant_estimates
#   local_search        moves on tours and links; drafts tries each on the program
#   period_search       annealing and copying the tours of single periods, for tight fleets
#   tour_moves          moves that leave the tonnes as they are
#   routes              the order of a tour's stops: insertion, 2-opt and or-opt
from libc.string cimport memset

from nsga_core._core.deadline cimport deadline_at, is_expired
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.bioenergy.column_generation cimport take_fleet
from nsga_core._core.models.bioenergy.data cimport Compiled
from nsga_core._core.models.bioenergy.drafts cimport take_draft
from nsga_core._core.models.bioenergy.genome cimport genome_size
from nsga_core._core.models.bioenergy.offspring cimport Job, Worker, breed
from nsga_core._core.models.bioenergy.plan cimport Score
from nsga_core._core.models.bioenergy.plant_estimates cimport take_estimator
from nsga_core._core.models.bioenergy.solution cimport Units, take_solution
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport NO_MEMORY, f64, i32, isize, now, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release

import numpy as np


cdef int breed_all(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Job* job = <Job*>team.job
    cdef int mark = scratch.used
    cdef Worker worker
    memset(&worker, 0, sizeof(Worker))
    take_solution(scratch, job.data, &worker.solution)
    take_draft(scratch, job.data, &worker.draft)
    take_draft(scratch, job.data, &worker.saved)
    take_fleet(scratch, job.data, &worker.fleet)
    take_estimator(scratch, job.data, &worker.estimator)
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    worker.solution.units, worker.solution.deadline = job.units, deadline_at(scratch, job.end)
    worker.estimator.trials, worker.estimator.slots = job.trials, job.slots
    cdef isize row = claim(team)
    while row >= 0 and not is_expired(&worker.solution.deadline):
        breed(job, &worker, row)
        row = claim(team)
    return release(scratch, mark, worker.solution.deadline.status)


def improve(Workspace workspace not None, Compiled compiled not None, f64[:, ::1] genomes not None,
            u64 seed, *, units, const f64[:, ::1] extremes not None, f64[::1] trials not None,
            bint seeks_cost, bint seeks_emissions, isize cycle, f64 seconds, int threads):
    """Change the genomes in place. `extremes` are the scores of the two extreme points.

    `trials` is a hash table, which counts how often each choice of plants has been tried. Of each
    `cycle` genomes, the first two seek the extreme points.
    """
    require_width(genomes.shape[1], genome_size(&compiled.data))
    if genomes.shape[0] == 0:
        return
    cdef i32[::1] tried = np.full(genomes.shape[0], -1, np.int32)
    cdef Job job = Job(
        &compiled.data, &genomes[0, 0], &trials[0], trials.shape[0], &tried[0], seed,
        now() + seconds, Units(units[0], units[1], units[2], units[3]),
        Score(extremes[0, 0], extremes[0, 1], extremes[0, 2]),
        Score(extremes[1, 0], extremes[1, 1], extremes[1, 2]), seeks_cost, seeks_emissions,
        max(cycle, 2))
    cdef int status
    cdef isize row
    with nogil:
        status = run_team(&workspace.scratch, breed_all, &job, genomes.shape[0], threads)
        for row in range(genomes.shape[0]):
            if tried[row] >= 0:
                trials[tried[row]] += 1
    raise_for(status)
