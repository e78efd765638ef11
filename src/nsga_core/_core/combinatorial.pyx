# Operators on permutations and on subsets, in place. A subset's genes are its items, rising.
from libc.string cimport memcpy, memmove
cimport numpy

from nsga_core._core.arrays cimport Indices, Matrix, indices, matrix, row_at
from nsga_core._core.genes cimport Genes
from nsga_core._core.random cimport Random, Stream, below, uniform
from nsga_core._core.types cimport NO_MEMORY, OK, f64, isize
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take

numpy.import_array()

cdef enum:
    TRIES = 30  # to find something that the other parent does differently


cdef void copy_edge(Stream* stream, f64* own, const f64* donor, isize size,
                    f64* places) noexcept nogil:
    """Reverse a stretch so that two neighbours of the donor meet (Tao and Michalewicz 1998)."""
    cdef isize i, first, last, shift
    for i in range(size):
        places[<isize>own[i]] = i
    for _ in range(TRIES):
        i = below(stream, size - 1)
        first, last = <isize>places[<isize>donor[i]], <isize>places[<isize>donor[i + 1]]
        first, last, shift = min(first, last), max(first, last), below(stream, 2)
        if 1 < last - first < size - 1:
            first, last = first + shift, last - 1 + shift
            for i in range((last - first + 1) // 2):
                own[first + i], own[last - i] = own[last - i], own[first + i]
            return


cdef void copy_position(Stream* stream, f64* own, const f64* donor, isize size) noexcept nogil:
    """Swap two genes so that one stands where the donor has it."""
    cdef isize place, other = 0
    for _ in range(TRIES):
        place = below(stream, size)
        if own[place] != donor[place]:
            while own[other] != donor[place]:
                other += 1
            own[place], own[other] = own[other], own[place]
            return


def borrow(Workspace workspace not None, Random random not None, Genes genes not None,
           bint by_edge, children, chosen):
    """Each permutation of a pair takes one edge, or one position, from the other."""
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize p, side, size = genes.size
    cdef f64* copies = <f64*>take(scratch, 3 * size, sizeof(f64))
    cdef f64* own
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for p in range(pairs.count if size > 1 else 0):
            for side in range(2):
                memcpy(copies + side * size,
                       row_at(genomes, 2 * pairs.values[p] + 1 - side) + genes.start,
                       size * sizeof(f64))
            for side in range(2):
                own = row_at(genomes, 2 * pairs.values[p] + side) + genes.start
                if by_edge:
                    copy_edge(&random.stream, own, copies + side * size, size, copies + 2 * size)
                else:
                    copy_position(&random.stream, own, copies + side * size, size)
    release(scratch, mark, OK)


def deal_items(Workspace workspace not None, Random random not None, Genes genes not None,
               children, chosen):
    """Both subsets of a pair keep their common items, and the others are dealt out afresh."""
    cdef Matrix genomes = matrix(children)
    cdef Indices pairs = indices(chosen)
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize p, i, j, count, wanted, size = genes.size
    cdef f64* merged = <f64*>take(scratch, 2 * size + 1, sizeof(f64))
    cdef f64* a
    cdef f64* b
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for p in range(pairs.count):
            a = row_at(genomes, 2 * pairs.values[p]) + genes.start
            b = row_at(genomes, 2 * pairs.values[p] + 1) + genes.start
            i, j, wanted, merged[2 * size] = 0, 0, size, -1
            while i + j < 2 * size:
                if j == size or (i < size and a[i] <= b[j]):
                    merged[i + j] = a[i]
                    wanted -= j < size and a[i] == b[j]
                    i += 1
                else:
                    merged[i + j] = b[j]
                    j += 1
            i, count = 0, 2 * wanted
            while i < 2 * size:
                if merged[i] == merged[i + 1]:
                    a[0] = b[0] = merged[i]
                    a, b, i = a + 1, b + 1, i + 2
                    continue
                if below(&random.stream, count) < wanted:
                    a[0] = merged[i]
                    a, wanted = a + 1, wanted - 1
                else:
                    b[0] = merged[i]
                    b += 1
                i, count = i + 1, count - 1
    release(scratch, mark, OK)


def replace_item(Random random not None, Genes genes not None, f64 rate, children, chosen):
    """With probability `rate`, a subset gives up one item for one that it lacks."""
    cdef Matrix genomes = matrix(children)
    cdef Indices rows = indices(chosen)
    cdef isize row, place, size = genes.size, outside = <isize>genes.high[0] + 1 - size
    cdef f64* own
    cdef f64 item
    with nogil:
        for row in range(rows.count if outside else 0):
            if uniform(&random.stream) > rate:
                continue
            own = row_at(genomes, rows.values[row]) + genes.start
            item = below(&random.stream, outside)
            for place in range(size):
                item += own[place] <= item
            place = below(&random.stream, size)
            memmove(own + place, own + place + 1, (size - 1 - place) * sizeof(f64))
            place = size - 1
            while place and own[place - 1] > item:
                own[place] = own[place - 1]
                place -= 1
            own[place] = item
