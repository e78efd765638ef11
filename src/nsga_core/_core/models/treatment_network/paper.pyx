# Seidi, Karimi Rad and Sadeghi 2017 give no chromosome, so their preset shares the default genome
# and its decoder. Only the way in which it draws the first population is its own.
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.treatment_network.data cimport Compiled, Data
from nsga_core._core.models.treatment_network.genome cimport genome_size, plant_gene
from nsga_core._core.types cimport f64, isize

from nsga_core._core.models.treatment_network import genome


def layout(Compiled compiled not None):
    return genome.layout(compiled)


def build_plants(Compiled compiled not None, f64[:, ::1] chromosomes not None,
                 const f64[::1] shares not None):
    """Make uniformly random chromosomes build about their own share of the plants each."""
    cdef const Data* data = &compiled.data
    cdef isize row, gene
    require_width(chromosomes.shape[1], genome_size(data))
    if shares.shape[0] != chromosomes.shape[0]:
        raise ValueError(f"expected {chromosomes.shape[0]} shares, not {shares.shape[0]}")
    with nogil:
        for row in range(chromosomes.shape[0]):
            for gene in range(plant_gene(data, 0), plant_gene(data, data.plants)):
                chromosomes[row, gene] = chromosomes[row, gene] < shares[row]
