# Mutation in place, of the listed rows.
from libc.math cimport floor
from libc.string cimport memmove

from nsga_core._core.genes cimport Genes, Spread, root_of
from nsga_core._core.maths cimport clamp, log_of
from nsga_core._core.random cimport Random, Stream, below, next_bits, uniform
from nsga_core._core.types cimport f64, i32, i64, isize, u32, u64

cpdef enum:
    POLYNOMIAL
    RESET
    FLIP
    SWAP
    REVERSAL
    INSERTION


cdef inline f64 polynomial_step(Stream* stream, Spread spread, f64 value, f64 low, f64 high,
                                bint whole) noexcept nogil:
    cdef u64 bits = next_bits(stream)
    cdef f64 direction = 1 - <i64>(bits & 2)
    cdef f64 step = (1 - root_of(&spread.roots, <u32>(bits >> 32))) * (high - low)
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


def change_genes(Random random not None, f64[:, ::1] genomes not None, const i32[::1] rows not None,
                 Genes genes not None, int kind, f64 rate, Spread spread):
    """Change each gene with probability `rate`. POLYNOMIAL needs a spread."""
    if not 1 - rate < 1:
        return
    # Jumping from one hit to the next takes one draw for each hit, not one for each gene.
    cdef f64 mean_gap = -1 / log_of(1 - rate) if rate < 1 else 0
    cdef i64 place = -1, total = rows.shape[0] * genes.size
    cdef Stream stream = random.stream
    cdef isize g, row = 0
    cdef f64* values
    cdef f64 value, low, high
    with nogil:
        while True:
            place += 1 + <i64>min(-log_of(uniform(&stream)) * mean_gap, <f64>total)
            if place >= total:
                break
            row = <isize>((place + 0.5) / genes.size)
            g = place - row * genes.size
            values = &genomes[rows[row], genes.start]
            low, high = genes.low[g], genes.high[g]
            if kind == POLYNOMIAL:
                value = polynomial_step(&stream, spread, values[g], low, high, genes.whole)
            elif kind == RESET:
                value = other_value(&stream, values[g], low, high, genes.whole)
            else:
                value = 1 - values[g]
            values[g] = clamp(value, low, high)
    random.stream = stream


def move_genes(Random random not None, f64[:, ::1] genomes not None, const i32[::1] rows not None,
               Genes genes not None, int kind):
    """Make one swap, reversal or insertion between two different places."""
    cdef isize row, i, one, other, first, last
    cdef f64* values
    cdef f64 moved
    with nogil:
        for row in range(rows.shape[0] if genes.size > 1 else 0):
            values = &genomes[rows[row], genes.start]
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


def flip_rows(f64[:, ::1] genomes not None, const i32[::1] rows not None, Genes genes not None,
              isize columns):
    """Read the genes as a matrix of that many columns, and reverse the order of its rows."""
    cdef isize row, i, c, height = genes.size // columns
    cdef f64* top
    cdef f64* bottom
    with nogil:
        for row in range(rows.shape[0]):
            for i in range(height // 2):
                top = &genomes[rows[row], genes.start + i * columns]
                bottom = &genomes[rows[row], genes.start + (height - 1 - i) * columns]
                for c in range(columns):
                    top[c], bottom[c] = bottom[c], top[c]
