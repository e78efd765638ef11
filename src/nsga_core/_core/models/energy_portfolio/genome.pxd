# The default search's genome, which holds a complete plan:
#   energy    by cell              the energy generated, negated where a plant is built
#   raised    by period and area   the money raised, as a multiple of what is spent there
#   mix       by period and kind   the kind's weight in the period's money
#   weights   by objective         those under which the plan was found; only the search reads them
# The two kinds of npv share one weight gene.
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.energy_portfolio.data cimport KINDS, PROJECT_NPV, Data
from nsga_core._core.models.energy_portfolio.plan cimport Plan
from nsga_core._core.types cimport f64, isize

cdef void read_genome(const Data* data, const f64* genome, Plan* plan) noexcept nogil

# Leaves the weights as they are.
cdef void write_genome(const Data* data, const Plan* plan, f64* genome) noexcept nogil


cdef inline isize first_raised_gene(const Data* data) noexcept nogil:
    return data.cells


cdef inline isize first_mix_gene(const Data* data) noexcept nogil:
    return first_raised_gene(data) + data.periods * data.areas


cdef inline isize first_weight_gene(const Data* data) noexcept nogil:
    return first_mix_gene(data) + data.periods * KINDS


cdef inline isize genome_size(const Data* data) noexcept nogil:
    return first_weight_gene(data) + PROJECT_NPV


cdef inline bint builds(const Data* data, const f64* genome, isize cell) noexcept nogil:
    return genome[cell] < 0 and data.capacity[cell] > 0


cdef inline void split_money(const f64* genes, isize stride, f64 total, f64* parts) noexcept nogil:
    """Among the kinds of capital, in proportion to their genes."""
    cdef isize kind
    cdef f64 weight = 0
    for kind in range(KINDS):
        parts[kind] = clamp(genes[kind * stride], 0, 1)
        weight += parts[kind]
    for kind in range(KINDS):
        parts[kind] = total * (parts[kind] / weight) if weight > 0 else total / KINDS
