# Uniform crossover of the default genome's periods.
from nsga_core._core.models.base cimport require_width
from nsga_core._core.models.closed_loop.data cimport Compiled, Data
from nsga_core._core.models.closed_loop.genome cimport block_start, genome_size, weights_start
from nsga_core._core.random cimport Random, next_bits
from nsga_core._core.types cimport f64, i32, isize


def exchange_periods(Random random not None, Compiled compiled not None,
                     f64[:, ::1] genomes not None, const i32[::1] pairs not None):
    """Each period changes sides with probability one half, and takes its share of the weights."""
    cdef const Data* data = &compiled.data
    require_width(genomes.shape[1], genome_size(data))
    cdef isize p, period, i, exchanged
    cdef f64* a
    cdef f64* b
    cdef f64 step
    with nogil:
        for p in range(pairs.shape[0]):
            a, b, exchanged = &genomes[2 * pairs[p], 0], &genomes[2 * pairs[p] + 1, 0], 0
            for period in range(data.periods):
                if next_bits(&random.stream) >> 63:
                    exchanged += 1
                    for i in range(block_start(data, period), block_start(data, period + 1)):
                        a[i], b[i] = b[i], a[i]
            for i in range(weights_start(data), genome_size(data)):
                step = (b[i] - a[i]) * exchanged / data.periods
                a[i], b[i] = a[i] + step, b[i] - step
