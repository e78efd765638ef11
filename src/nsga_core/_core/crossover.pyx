# Crossover in place. Pair p is rows 2p and 2p + 1.
from libc.math cimport floor, sqrt
from libc.string cimport memcpy, memset
cimport numpy

from nsga_core._core.arrays cimport Indices, Matrix, indices, matrix, row_at
from nsga_core._core.genes cimport Genes, Roots, Spread, root_of
from nsga_core._core.maths cimport clamp, exp_of
from nsga_core._core.normal cimport normal
from nsga_core._core.random cimport Random, Stream, below, next_bits, uniform
from nsga_core._core.sorting cimport number_items, row_of, sort_items
from nsga_core._core.types cimport (
    NO_MEMORY, OK, f64, i64, isize, lowest_bit, prefetch, u8, u32, u64,
)
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take, take_zeros

numpy.import_array()


cdef inline u64 coin_flips(Stream* stream, isize count) noexcept nogil:
    """A random bit for each of the next genes, up to 64."""
    return next_bits(stream) >> (64 - min(count, 64))


cdef inline void round_both(Stream* stream, f64* a, f64* b) noexcept nogil:
    # Rounding by chance keeps the mean, and lets neighbouring integers mix.
    cdef f64 chance = uniform(stream)
    a[0] = floor(a[0]) + (chance < a[0] - floor(a[0]))
    b[0] = floor(b[0]) + (1 - chance < b[0] - floor(b[0]))


cdef inline void step_along_line(Stream* stream, f64* a, f64* b, const f64* low, const f64* high,
                                 isize size) noexcept nogil:
    """Both move towards or away from each other, by 1 % to 100 % of the way on a log scale."""
    cdef f64 share = exp_of(-4.605170185988091 * uniform(stream)) * (1 - 2 * below(stream, 2))
    cdef f64 step
    cdef isize g
    for g in range(size):
        step = share * (b[g] - a[g])
        a[g], b[g] = clamp(a[g] + step, low[g], high[g]), clamp(b[g] - step, low[g], high[g])


def sbx(Random random not None, Genes genes not None, Spread spread not None, f64 line,
        children, chosen):
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef const Roots* roots = &spread.roots
    cdef const f64* low = &genes.low[0]
    cdef const f64* high = &genes.high[0]
    cdef Stream stream = random.stream
    cdef isize p, word, g
    cdef u64 crossed, bits
    cdef f64* a
    cdef f64* b
    cdef bint whole = genes.whole
    cdef f64 factor, half_gap, middle, step, first, second
    with nogil:
        for p in range(pairs.count):
            a = row_at(genomes, 2 * pairs.values[p]) + genes.start
            b = row_at(genomes, 2 * pairs.values[p] + 1) + genes.start
            if p + 2 < pairs.count:
                for g in range(0, min(2 * genomes.columns, 128), 8):
                    prefetch(row_at(genomes, 2 * pairs.values[p + 2]) + g)
            if not whole and uniform(&stream) < line:
                step_along_line(&stream, a, b, low, high, genes.size)
                continue
            for word in range((genes.size + 63) // 64):
                crossed = coin_flips(&stream, genes.size - 64 * word)
                while crossed:
                    g = 64 * word + lowest_bit(crossed)
                    crossed &= crossed - 1
                    bits = next_bits(&stream)
                    factor = root_of(roots, <u32>(bits >> 32), bits & 1) * (1 - <i64>(bits & 2))
                    half_gap = 0.5 * (b[g] - a[g])
                    middle = a[g] + half_gap
                    step = half_gap * factor
                    first, second = middle - step, middle + step
                    if whole:
                        round_both(&stream, &first, &second)
                    a[g] = clamp(first, low[g], high[g])
                    b[g] = clamp(second, low[g], high[g])
    random.stream = stream


def arithmetic(Random random not None, Genes genes not None,
               children, chosen):
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef isize p, g
    cdef f64* a
    cdef f64* b
    cdef f64 share, step, first, second
    with nogil:
        for p in range(pairs.count):
            a = row_at(genomes, 2 * pairs.values[p]) + genes.start
            b = row_at(genomes, 2 * pairs.values[p] + 1) + genes.start
            share = uniform(&random.stream)
            for g in range(genes.size):
                step = share * (b[g] - a[g])
                first, second = a[g] + step, b[g] - step
                if genes.whole:
                    round_both(&random.stream, &first, &second)
                a[g] = clamp(first, genes.low[g], genes.high[g])
                b[g] = clamp(second, genes.low[g], genes.high[g])


def differential(Workspace workspace not None, Random random not None, Genes genes not None,
                 f64 scale, f64 rate, children, chosen):
    """Each moves by a share of the difference between its partner and that of the next pair."""
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize i, g, certain, size = genes.size, count = 2 * pairs.count
    cdef f64* parents = <f64*>take(scratch, count * size, sizeof(f64))
    cdef const f64* low = &genes.low[0]
    cdef const f64* high = &genes.high[0]
    cdef Stream stream = random.stream
    cdef const f64* partner
    cdef const f64* other
    cdef f64* own
    cdef f64 value
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for i in range(count):
            memcpy(parents + i * size,
                   row_at(genomes, 2 * pairs.values[i // 2] + i % 2) + genes.start,
                   size * sizeof(f64))
        for i in range(count):
            own = row_at(genomes, 2 * pairs.values[i // 2] + i % 2) + genes.start
            partner = parents + (i ^ 1) * size
            other = parents + (((i ^ 1) + 2) % count if count > 2 else i) * size
            certain = below(&stream, size)
            for g in range(size):
                value = own[g] + scale * (partner[g] - other[g]) * (
                    rate >= 1 or (uniform(&stream) < rate) | (g == certain))
                if genes.whole:
                    value = floor(value) + (uniform(&stream) < value - floor(value))
                own[g] = clamp(value, low[g], high[g])
    random.stream = stream
    release(scratch, mark, OK)


def resample(Workspace workspace not None, Random random not None, Genes genes not None, f64 rate,
             children, chosen):
    """Draw each gene, with that probability, from a normal distribution fitted to all the rows."""
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize i, g, size = genes.size
    cdef f64* mean = <f64*>take_zeros(scratch, 2 * size, sizeof(f64))
    cdef f64* own
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    cdef f64* spread = mean + size
    with nogil:
        for i in range(genomes.rows):
            own = row_at(genomes, i) + genes.start
            for g in range(size):
                mean[g] += own[g] / genomes.rows
        for i in range(genomes.rows):
            own = row_at(genomes, i) + genes.start
            for g in range(size):
                spread[g] += (own[g] - mean[g]) * (own[g] - mean[g])
        for g in range(size):
            spread[g] = sqrt(spread[g] / genomes.rows)
        for i in range(2 * pairs.count):
            own = row_at(genomes, 2 * pairs.values[i // 2] + i % 2) + genes.start
            for g in range(size):
                if uniform(&random.stream) < rate:
                    own[g] = clamp(mean[g] + spread[g] * normal(&random.stream), genes.low[g],
                                   genes.high[g])
    release(scratch, mark, OK)


def uniform_mask(Random random not None, Genes genes not None,
                 children, chosen):
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef isize p, word, g
    cdef u64 crossed
    cdef f64* a
    cdef f64* b
    with nogil:
        for p in range(pairs.count):
            a = row_at(genomes, 2 * pairs.values[p]) + genes.start
            b = row_at(genomes, 2 * pairs.values[p] + 1) + genes.start
            for word in range((genes.size + 63) // 64):
                crossed = coin_flips(&random.stream, genes.size - 64 * word)
                while crossed:
                    g = 64 * word + lowest_bit(crossed)
                    crossed &= crossed - 1
                    a[g], b[g] = b[g], a[g]


cdef void fill_around(f64* child, const f64* donor, isize size, isize first, isize end,
                      u8* kept) noexcept nogil:
    """Keep child[first:end]; the rest follows on from there in the donor's order."""
    cdef isize i, place = end
    cdef f64 value
    memset(kept, 0, size)
    for i in range(first, end):
        kept[<isize>child[i]] = True
    for i in range(end, end + size):
        value = donor[i if i < size else i - size]
        if not kept[<isize>value]:
            child[place if place < size else place - size] = value
            place += 1


def order(Workspace workspace not None, Random random not None, Genes genes not None,
          children, chosen):
    """The genes must be permutations of 0 to size - 1."""
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize p, one, other, size = genes.size
    cdef f64* copy = <f64*>take(scratch, size, sizeof(f64))
    cdef u8* kept = <u8*>take(scratch, size, 1)
    cdef f64* a
    cdef f64* b
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for p in range(pairs.count):
            a = row_at(genomes, 2 * pairs.values[p]) + genes.start
            b = row_at(genomes, 2 * pairs.values[p] + 1) + genes.start
            one = below(&random.stream, size)
            other = below(&random.stream, size)
            memcpy(copy, a, size * sizeof(f64))
            fill_around(a, b, size, min(one, other), max(one, other) + 1, kept)
            fill_around(b, copy, size, min(one, other), max(one, other) + 1, kept)
    release(scratch, mark, OK)


def weight_mapping(Workspace workspace not None, Random random not None, Genes genes not None,
                   children, chosen):
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize p, i, cut, tail, size = genes.size
    cdef f64* copies = <f64*>take(scratch, 2 * size, sizeof(f64))
    cdef u64* items = <u64*>take(scratch, 3 * size, sizeof(u64))
    cdef f64* a
    cdef f64* b
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for p in range(pairs.count if size > 1 else 0):
            cut = 1 + below(&random.stream, size - 1)
            tail = size - cut
            a = row_at(genomes, 2 * pairs.values[p]) + genes.start + cut
            b = row_at(genomes, 2 * pairs.values[p] + 1) + genes.start + cut
            memcpy(copies, a, tail * sizeof(f64))
            memcpy(copies + size, b, tail * sizeof(f64))
            for i in range(2):
                number_items(items + i * size, tail)
                sort_items(copies + i * size, 1, 1, items + i * size, items + 2 * size, tail)
            for i in range(tail):
                a[row_of(items[size + i])] = copies[row_of(items[i])]
                b[row_of(items[i])] = copies[size + row_of(items[size + i])]
    release(scratch, mark, OK)
