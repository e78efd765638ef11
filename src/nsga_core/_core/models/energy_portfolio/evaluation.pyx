# Decode and score a population, in either encoding.
from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.energy_portfolio.data cimport (
    COST_OF_CAPITAL, EMISSIONS, JOBS, KINDS, NPV, OBJECTIVES, PROJECT_NPV, Compiled, Data,
)
from nsga_core._core.models.energy_portfolio.genome cimport genome_size, read_genome, write_genome
from nsga_core._core.models.energy_portfolio.paper cimport chromosome_size, read_chromosome
from nsga_core._core.models.energy_portfolio.plan cimport Plan, sum_spending, take_plan
from nsga_core._core.tolerances cimport excess, shortfall
from nsga_core._core.types cimport NO_MEMORY, OK, f64, isize, u8
from nsga_core._core.workspace cimport Workspace, raise_for, take

import numpy as np


cdef f64 score_generation(const Data* data, Plan* plan, f64* scores) noexcept nogil:
    """Adds to the scores, and returns the violation."""
    cdef f64* used = plan.buffer
    cdef isize period, area, source, row, cell = 0
    cdef f64 energy, supplied, npv = 0, project_npv = 0, emissions = 0, jobs = 0, violation = 0
    for period in range(data.periods):
        for source in range(data.sources):
            used[source] = 0
        for area in range(data.areas):
            supplied = 0
            for source in range(data.sources):
                energy = plan.energy[cell]
                supplied += energy
                used[source] += energy * data.usage[area * data.sources + source]
                npv += plan.built[cell] * data.plant_npv[cell] + energy * data.energy_npv[cell]
                project_npv += (plan.built[cell] * data.plant_project_npv[cell]
                                + energy * data.energy_npv[cell])
                emissions += energy * data.emissions[source]
                jobs += energy * data.jobs[source]
                cell += 1
            row = period * data.areas + area
            violation += shortfall(supplied, data.demand[row])
            violation += excess(supplied, data.demand[row] + data.max_unsold[row])
        for source in range(data.sources):
            violation += excess(used[source], data.availability[period * data.sources + source])
    scores[NPV] += npv
    scores[PROJECT_NPV] += project_npv
    scores[EMISSIONS], scores[JOBS] = emissions, jobs
    return violation


cdef f64 score_money(const Data* data, const Plan* plan, f64* scores) noexcept nogil:
    """Adds to the scores, and returns the violation."""
    cdef isize period, area, row
    cdef f64 raised, spent, total = 0, cost = 0, violation = 0
    for area in range(data.areas):
        raised = spent = 0
        for period in range(data.periods):
            raised += plan.raised[period * data.areas + area]
            spent += plan.spent[period * data.areas + area]
            violation += shortfall(raised, spent)
    for row in range(data.periods * KINDS):
        total += plan.capital[row]
        cost += plan.capital[row] * data.money_cost[row]
        scores[NPV] += plan.capital[row] * data.money_npv[row]
        violation += excess(plan.capital[row], data.money_limit[row])
    scores[COST_OF_CAPITAL] = cost / total if total > 0 else 0
    return violation


cdef class Reader:
    """Decodes one genome after another into the same plan."""

    cdef Workspace workspace
    cdef const Data* data
    cdef Plan plan
    cdef f64* spare
    cdef bint paper

    def __init__(self, Compiled compiled not None, isize width, bint paper):
        self.data, self.paper, self.workspace = &compiled.data, paper, Workspace()
        require_width(width, chromosome_size(self.data) if paper else genome_size(self.data))
        take_plan(&self.workspace.scratch, self.data, &self.plan)
        self.spare = <f64*>take(&self.workspace.scratch, self.data.sources, sizeof(f64))
        raise_for(NO_MEMORY if self.workspace.scratch.failed else OK)

    cdef void read(self, const f64* genome) noexcept nogil:
        if self.paper:
            read_chromosome(self.data, genome, self.spare, &self.plan)
        else:
            read_genome(self.data, genome, &self.plan)


def evaluate(Compiled compiled not None, const f64[:, ::1] genomes not None, bint paper):
    """For each genome: npv, emissions, jobs, cost of capital, project npv and violation."""
    cdef Reader reader = Reader(compiled, genomes.shape[1], paper)
    result = np.zeros((genomes.shape[0], OBJECTIVES + 1))
    cdef f64[:, ::1] out = result
    cdef f64* scores
    cdef isize row, column
    with nogil:
        for row in range(genomes.shape[0]):
            reader.read(&genomes[row, 0])
            scores = &out[row, 0]
            scores[NPV] = scores[PROJECT_NPV] = reader.data.fixed_npv
            scores[OBJECTIVES] = score_generation(reader.data, &reader.plan, scores)
            if reader.data.is_financed:
                scores[OBJECTIVES] += score_money(reader.data, &reader.plan, scores)
            for column in range(OBJECTIVES):
                scores[column] = without_noise(scores[column])
    return result


def decode(Compiled compiled not None, const f64[::1] genome not None, bint paper):
    """Plants built, energy, money by area and money by kind, each with a row for each period."""
    cdef Reader reader = Reader(compiled, genome.shape[0], paper)
    cdef isize periods = reader.data.periods, areas = reader.data.areas
    cdef isize sources = reader.data.sources
    reader.read(&genome[0])
    return (
        np.array(<u8[:periods, :areas, :sources]>reader.plan.built, bool),
        np.array(<f64[:periods, :areas, :sources]>reader.plan.energy),
        np.array(<f64[:periods, :areas]>reader.plan.raised),
        np.array(<f64[:periods, :KINDS]>reader.plan.capital),
    )


def encode(Compiled compiled not None, built, energy, raised, capital):
    """The default search's genome for arrays like those from `decode`."""
    cdef const Data* data = &compiled.data
    cdef u8[::1] plants = np.array(built, np.uint8).reshape(data.cells)
    cdef f64[::1] generated = np.array(energy, np.float64).reshape(data.cells)
    cdef f64[::1] by_area = np.array(raised, np.float64).reshape(data.periods * data.areas)
    cdef f64[::1] by_kind = np.array(capital, np.float64).reshape(data.periods * KINDS)
    cdef f64[::1] spent = np.empty(data.periods * data.areas)
    cdef Plan plan = Plan(&plants[0], &generated[0], &spent[0], &by_area[0], &by_kind[0], NULL)
    genome = np.zeros(genome_size(data))
    cdef f64[::1] genes = genome
    sum_spending(data, plan.built, plan.spent)
    write_genome(data, &plan, &genes[0])
    return genome
