# Finding repeated rows, and gathering rows, across an old matrix and a new one.
from libc.string cimport memcpy

from nsga_core._core.random cimport mix
from nsga_core._core.types cimport NO_MEMORY, OK, bits_of, f64, highest_bit, i32, isize, u32, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take_zeros


cdef inline u64 hash_row(const f64* row, isize width) noexcept nogil:
    # Two running sums make the hash depend on order, with no multiplication to wait for.
    cdef u64 bits, total = 0, weighted = 0
    cdef isize c
    for c in range(width):
        bits = bits_of(row[c] + 0.0)
        total += bits ^ bits >> 32
        weighted += total
    return mix(mix(total) + weighted)


cdef inline bint same(const f64* a, const f64* b, isize width) noexcept nogil:
    cdef isize c
    for c in range(width):
        if a[c] != b[c]:
            return False
    return True


def find_new(Workspace workspace not None, const f64[:, ::1] old not None,
             const f64[:, ::1] new not None, i32[::1] out not None):
    """List the new rows that equal no old row and no earlier new one, until `out` is full."""
    cdef Scratch* scratch = &workspace.scratch
    cdef int mark = scratch.used
    cdef isize i, other, found = 0, olds = old.shape[0], width = new.shape[1]
    cdef isize total = olds + new.shape[0]
    cdef u64 mask = (<u64>1 << (highest_bit(total + 1) + 2)) - 1, code, slot
    # A slot holds the top half of a row's hash above its number, counted from 1.
    cdef u64* table = <u64*>take_zeros(scratch, mask + 1, sizeof(u64))
    cdef const f64* row
    if scratch.failed:
        raise_for(release(scratch, mark, NO_MEMORY))
    with nogil:
        for i in range(total):
            if found == out.shape[0]:
                break
            row = &old[i, 0] if i < olds else &new[i - olds, 0]
            code = hash_row(row, width)
            slot = code & mask
            while table[slot]:
                if table[slot] >> 32 == code >> 32:
                    other = <u32>table[slot] - 1
                    if same(row, &old[other, 0] if other < olds else &new[other - olds, 0], width):
                        break
                slot = (slot + 1) & mask
            else:
                table[slot] = code >> 32 << 32 | (i + 1)
                if i >= olds:
                    out[found] = <i32>(i - olds)
                    found += 1
    release(scratch, mark, OK)
    return found


def gather(const f64[:, ::1] old not None, const f64[:, ::1] new not None,
           const i32[::1] rows not None, f64[:, ::1] out not None):
    """Copy rows of the two matrices, numbered as if they were stacked."""
    cdef isize i, olds = old.shape[0]
    with nogil:
        for i in range(rows.shape[0]):
            memcpy(&out[i, 0], &old[rows[i], 0] if rows[i] < olds else &new[rows[i] - olds, 0],
                   out.shape[1] * sizeof(f64))
