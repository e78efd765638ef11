# The default search's genome, which holds a whole plan:
#   by cell              the energy generated, negated where a plant is built
#   by period and area   the money raised, as a multiple of what is spent there
#   by period and kind   the kind's weight in the period's money
#   by objective         the weight under which the plan was found, which only the search reads
from libc.math cimport fabs

from nsga_core._core.maths cimport clamp
from nsga_core._core.models.energy_portfolio.portfolio cimport (
    KINDS, OBJECTIVES, Data, Plan, sum_spending,
)
from nsga_core._core.types cimport f64, isize


cdef inline f64 idle_gene() noexcept nogil:
    """Stands for no energy where a plant is built, since a comparison misses the sign of zero."""
    return 1e-200


cdef inline isize first_mix_gene(const Data* data) noexcept nogil:
    return data.cells + data.periods * data.areas


cdef inline isize first_weight_gene(const Data* data) noexcept nogil:
    return first_mix_gene(data) + data.periods * KINDS


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return first_weight_gene(data) + OBJECTIVES


cdef inline bint builds(const Data* data, const f64* genome, isize cell) noexcept nogil:
    return genome[cell] < 0 and data.capacity[cell] > 0


cdef inline void split_money(const f64* genes, isize stride, f64 total,
                             f64* parts) noexcept nogil:
    """Among the kinds of capital, in proportion to their genes."""
    cdef isize kind
    cdef f64 weight = 0
    for kind in range(KINDS):
        parts[kind] = clamp(genes[kind * stride], 0, 1)
        weight += parts[kind]
    for kind in range(KINDS):
        parts[kind] = total * (parts[kind] / weight) if weight > 0 else total / KINDS


cdef inline void read_genome(const Data* data, const f64* genome, Plan* plan) noexcept nogil:
    cdef f64* standing = plan.tally
    cdef isize period, site, cell, row
    cdef f64 total, energy
    for site in range(data.sites):
        standing[site] = 0
    for period in range(data.periods):
        for site in range(data.sites):
            cell = period * data.sites + site
            plan.built[cell] = builds(data, genome, cell)
            standing[site] += plan.built[cell] * data.capacity[cell]
            energy = fabs(genome[cell])
            plan.energy[cell] = min(energy, standing[site]) if energy > idle_gene() else 0
    sum_spending(data, plan.built, plan.spent)
    for period in range(data.periods):
        total = 0
        for row in range(period * data.areas, (period + 1) * data.areas):
            plan.raised[row] = plan.spent[row] * clamp(genome[data.cells + row], 0, data.max_raise)
            total += plan.raised[row]
        split_money(genome + first_mix_gene(data) + period * KINDS, 1, total,
                    plan.capital + period * KINDS)


cdef inline void write_genome(const Data* data, const Plan* plan, f64* genome) noexcept nogil:
    cdef isize cell, row, period
    cdef f64 total
    for cell in range(data.cells):
        genome[cell] = plan.energy[cell]
        if plan.built[cell]:
            genome[cell] = -max(plan.energy[cell], idle_gene())
    for row in range(data.periods * data.areas):
        genome[data.cells + row] = plan.raised[row] / plan.spent[row] if plan.spent[row] else 1
    for period in range(data.periods):
        total = 0
        for row in range(period * KINDS, (period + 1) * KINDS):
            total += plan.capital[row]
        for row in range(period * KINDS, (period + 1) * KINDS):
            genome[first_mix_gene(data) + row] = plan.capital[row] / total if total else 0
