# Mutation in place, of the listed rows.
from libc.math cimport floor
from libc.string cimport memmove
cimport numpy

from nsga_core._core.arrays cimport Indices, Matrix, indices, matrix, row_at
from nsga_core._core.genes cimport Genes, Spread, root_of
from nsga_core._core.maths cimport clamp, log_of
from nsga_core._core.random cimport Random, Stream, below, next_bits, uniform
from nsga_core._core.types cimport f64, i32, i64, isize, prefetch, u32, u64

numpy.import_array()

cdef enum:
    BATCH = 16

cpdef enum:
    POLYNOMIAL
    RESET
    FLIP
    SWAP
    REVERSAL
    INSERTION

cdef union Batch:
    float values[BATCH]
    i32 bits[BATCH]


cdef inline void draw_exponentials(Stream* stream, float* out) noexcept nogil:
    """A batch of them, good to six digits. In single precision, the logarithms vectorise."""
    cdef Batch drawn
    cdef u64 bits
    cdef isize i
    cdef i32 exponent
    cdef float s, one = 1
    for i in range(BATCH // 2):
        bits = next_bits(stream)
        drawn.bits[2 * i], drawn.bits[2 * i + 1] = <i32>(bits >> 33) | 1, <i32>(<u32>bits >> 1) | 1
    for i in range(BATCH):
        drawn.values[i] = <float>drawn.bits[i]
        exponent = ((drawn.bits[i] + 0x004AFB0D) >> 23) - 127
        drawn.bits[i] -= exponent << 23
        s = (drawn.values[i] - one) / (drawn.values[i] + one)
        out[i] = ((31 - exponent) * <float>0.69314718
                  - s * (2 + s * s * (<float>0.66666667 + s * s * <float>0.41)))


cdef inline f64 polynomial_step(Stream* stream, Spread spread, f64 value, f64 low, f64 high,
                                bint whole) noexcept nogil:
    cdef u64 bits = next_bits(stream)
    cdef f64 direction = 1 - <i64>(bits & 2)
    cdef f64 step = (1 - root_of(&spread.roots, <u32>(bits >> 32), False)) * (high - low)
    step *= 1 - 0.9375 * (<u32>bits >> 2 < spread.fine * (1 << 30))
    if whole:  # an integer moves by at least one, and away from a bound that it is on
        step = floor(step) + 1
        direction = 1 if value == low else -1 if value == high else direction
    return value + direction * step


cdef inline f64 other_value(Stream* stream, f64 value, f64 low, f64 high,
                            bint whole) noexcept nogil:
    cdef f64 drawn = uniform(stream) * (high - low)
    if not whole:
        return low + drawn
    drawn = low + floor(drawn)
    return drawn + (drawn >= value)


def change_genes(Random random not None, Genes genes not None, int kind, f64 rate, Spread spread,
                 children, chosen):
    """Change each gene with probability `rate`. POLYNOMIAL needs a spread."""
    cdef Matrix genomes = matrix(children)
    cdef Indices rows = indices(chosen)
    if not 1 - rate < 1:
        return
    # Jumping from one hit to the next takes one draw for each hit, not one for each gene.
    cdef f64 mean_gap = -1 / log_of(1 - rate) if rate < 1 else 0
    cdef f64 per_gene = 1.0 / genes.size
    cdef i64 place = -1, total = rows.count * genes.size
    cdef Stream stream = random.stream
    cdef isize i, g, row, hits = BATCH
    cdef float gaps[BATCH]
    cdef f64* targets[BATCH]
    cdef isize columns[BATCH]
    cdef f64 value, low, high
    with nogil:
        # In batches, so that neither the logarithms nor the cache misses wait for each other.
        while hits == BATCH:
            draw_exponentials(&stream, gaps)
            hits = 0
            while hits < BATCH:
                place += 1 + <i64>min(gaps[hits] * mean_gap, <f64>total)
                if place >= total:
                    break
                row = <isize>((place + 0.5) * per_gene)
                columns[hits] = place - row * genes.size
                targets[hits] = row_at(genomes, rows.values[row]) + genes.start + columns[hits]
                prefetch(targets[hits])
                hits += 1
            for i in range(hits):
                g, value = columns[i], targets[i][0]
                low, high = genes.low[g], genes.high[g]
                if kind == POLYNOMIAL:
                    value = polynomial_step(&stream, spread, value, low, high, genes.whole)
                elif kind == RESET:
                    value = other_value(&stream, value, low, high, genes.whole)
                else:
                    value = 1 - value
                targets[i][0] = clamp(value, low, high)
    random.stream = stream


def move_genes(Random random not None, Genes genes not None, int kind, f64 rate, children,
               chosen):
    """With probability `rate`, make a swap, reversal or insertion between two places."""
    cdef Matrix genomes = matrix(children)
    cdef Indices rows = indices(chosen)
    cdef isize row, i, one, other, first, last
    cdef f64* values
    cdef f64 moved
    with nogil:
        for row in range(rows.count if genes.size > 1 else 0):
            if uniform(&random.stream) > rate:
                continue
            values = row_at(genomes, rows.values[row]) + genes.start
            one = below(&random.stream, genes.size)
            other = below(&random.stream, genes.size - 1)
            other += other >= one
            first, last = min(one, other), max(one, other)
            if kind == INSERTION:
                moved = values[one]
                memmove(values + first + (other < one), values + first + (one < other),
                        (last - first) * sizeof(f64))
                values[other] = moved
            else:
                for i in range(1 if kind == SWAP else (last - first + 1) // 2):
                    values[first + i], values[last - i] = values[last - i], values[first + i]


def flip_rows(Genes genes not None, isize columns, children, chosen):
    """Read the genes as a matrix of that many columns, and reverse the order of its rows."""
    cdef Matrix genomes = matrix(children)
    cdef Indices rows = indices(chosen)
    cdef isize row, i, c, height = genes.size // columns
    cdef f64* top
    cdef f64* bottom
    with nogil:
        for row in range(rows.count):
            for i in range(height // 2):
                top = row_at(genomes, rows.values[row]) + genes.start + i * columns
                bottom = top + (height - 1 - 2 * i) * columns
                for c in range(columns):
                    top[c], bottom[c] = bottom[c], top[c]
