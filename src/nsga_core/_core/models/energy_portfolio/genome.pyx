# Reading and writing the default genome, whose layout genome.pxd describes.
from libc.math cimport fabs

from nsga_core._core.maths cimport clamp
from nsga_core._core.models.base cimport parts_from
from nsga_core._core.models.energy_portfolio.data cimport KINDS, Compiled, Data
from nsga_core._core.models.energy_portfolio.plan cimport Plan, new_capacity, sum_spending
from nsga_core._core.types cimport f64, isize

# Stands for no energy where a plant is built, since a comparison misses the sign of zero.
cdef f64 IDLE_GENE = 1e-200


cdef void read_genome(const Data* data, const f64* genome, Plan* plan) noexcept nogil:
    cdef f64* installed = plan.buffer
    cdef const f64* multiples = genome + first_raised_gene(data)
    cdef isize period, site, cell, row
    cdef f64 total, energy
    for site in range(data.sites):
        installed[site] = 0
    for period in range(data.periods):
        for site in range(data.sites):
            cell = period * data.sites + site
            plan.built[cell] = builds(data, genome, cell)
            installed[site] = new_capacity(data, plan.built, period, site, installed[site])
            energy = fabs(genome[cell])
            plan.energy[cell] = (min(energy, data.existing[cell] + installed[site])
                                 if energy > IDLE_GENE else 0)
    sum_spending(data, plan.built, plan.spent)
    for period in range(data.periods):
        total = 0
        for row in range(period * data.areas, (period + 1) * data.areas):
            plan.raised[row] = plan.spent[row] * clamp(multiples[row], 0, data.max_raise)
            total += plan.raised[row]
        split_money(genome + first_mix_gene(data) + period * KINDS, 1, total,
                    plan.capital + period * KINDS)


cdef void write_genome(const Data* data, const Plan* plan, f64* genome) noexcept nogil:
    cdef f64* multiples = genome + first_raised_gene(data)
    cdef isize cell, row, period
    cdef f64 total
    for cell in range(data.cells):
        genome[cell] = plan.energy[cell]
        if plan.built[cell]:
            genome[cell] = -max(plan.energy[cell], IDLE_GENE)
    for row in range(data.periods * data.areas):
        multiples[row] = plan.raised[row] / plan.spent[row] if plan.spent[row] else 1
    for period in range(data.periods):
        total = 0
        for row in range(period * KINDS, (period + 1) * KINDS):
            total += plan.capital[row]
        for row in range(period * KINDS, (period + 1) * KINDS):
            genome[first_mix_gene(data) + row] = plan.capital[row] / total if total else 0


def layout(Compiled compiled not None):
    """The genes of each part of a genome."""
    cdef const Data* data = &compiled.data
    starts = {"energy": 0, "raised": first_raised_gene(data), "mix": first_mix_gene(data),
              "weights": first_weight_gene(data)}
    return parts_from(starts, genome_size(data))
