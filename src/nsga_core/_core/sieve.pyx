# Finds repeated rows by hashing.
cimport numpy
from libc.string cimport memcpy

from nsga_core._core.arrays cimport (
    Indices, Matrix, indices, matrix, new_indices, new_vector, row_at,
)
from nsga_core._core.random cimport mix
from nsga_core._core.types cimport NO_MEMORY, OK, f64, highest_bit, i32, isize, prefetch, u32, u64
from nsga_core._core.workspace cimport Scratch, Workspace, raise_for, release, take_zeros

from nsga_core._core.rows import gather

numpy.import_array()

cdef extern from "hashing.h" nogil:
    u64 hash_values "nsga_hash"(const f64* values, const u64* keys, isize count)

cdef enum:
    KEYS = 256
    AHEAD = 8

cdef u64 keys[KEYS]
cdef isize _k
for _k in range(KEYS):
    keys[_k] = mix(_k + 1)

cdef struct Hashed:
    Matrix rows
    f64* codes  # whole numbers below 2**52, so that they are gathered as any other column


cdef inline u64 hash_row(const f64* row, isize width) noexcept nogil:
    cdef u64 total = 0
    while width > KEYS:
        total = mix(total + hash_values(row, keys, KEYS))
        row += KEYS
        width -= KEYS
    return mix(total + hash_values(row, keys, width))


cdef hash_rows(array):
    cdef Matrix rows = matrix(array)
    codes = new_vector(rows.rows)
    cdef f64* out = matrix(codes).values
    cdef isize i
    with nogil:
        for i in range(rows.rows):
            out[i] = <long long>(hash_row(row_at(rows, i), rows.columns) >> 12)
    return codes


cdef inline bint same(Hashed one, isize a, Hashed other, isize b) noexcept nogil:
    cdef isize c
    if one.codes[a] != other.codes[b]:
        return False
    for c in range(one.rows.columns):
        if row_at(one.rows, a)[c] != row_at(other.rows, b)[c]:
            return False
    return True


cdef isize list_new(Scratch* scratch, Hashed old, Hashed new, isize most, i32* out) noexcept nogil:
    """Returns how many rows are listed, or -1 if memory is short."""
    cdef isize i, other, found = 0, olds = old.rows.rows
    cdef u64 slot, mask = (<u64>1 << (highest_bit(olds + new.rows.rows + 1) + 3)) - 1
    # A slot holds a row's number, counted from 1 through the old rows and then the new.
    cdef u32* table = <u32*>take_zeros(scratch, mask + 1, sizeof(u32))
    if scratch.failed:
        return -1
    for i in range(olds):
        slot = <long long>old.codes[i] & mask
        while table[slot] and not same(old, i, old, table[slot] - 1):
            slot = (slot + 1) & mask
        table[slot] = <u32>(i + 1)
    for i in range(new.rows.rows):
        if found == most:
            break
        prefetch(table + (<long long>new.codes[min(i + AHEAD, new.rows.rows - 1)] & mask))
        slot = <long long>new.codes[i] & mask
        while table[slot]:
            other = table[slot] - 1
            if same(new, i, old, other) if other < olds else same(new, i, new, other - olds):
                break
            slot = (slot + 1) & mask
        else:
            table[slot], out[found] = <u32>(olds + i + 1), <i32>i
            found += 1
    return found


cdef class Sieve:
    """Remembers the hashes of the last rows that it saw, which must then not be changed."""
    cdef Workspace workspace
    cdef object old, old_codes, new, new_codes

    def __init__(self, Workspace workspace not None):
        self.workspace = workspace

    def find_new(self, old, new, isize most):
        """Up to `most` rows of `new` that repeat no row of `old` and no earlier one."""
        if old is not self.old:
            self.old, self.old_codes = old, hash_rows(old)
        self.new, self.new_codes = None, hash_rows(new)
        cdef Hashed known = Hashed(matrix(old), matrix(self.old_codes).values)
        cdef Hashed offered = Hashed(matrix(new), matrix(self.new_codes).values)
        cdef Scratch* scratch = &self.workspace.scratch
        rows = new_indices(most)
        cdef i32* out = indices(rows).values
        cdef int mark = scratch.used
        cdef isize found
        with nogil:
            found = list_new(scratch, known, offered, most, out)
        raise_for(release(scratch, mark, NO_MEMORY if found < 0 else OK))
        return rows if found == most else rows[:found]

    def keep_new(self, old, new, isize most):
        """Those rows themselves, as a view of `new`, in which the last of them fill the holes."""
        rows = self.find_new(old, new, most)
        cdef Indices kept = indices(rows)
        cdef Matrix values = matrix(new)
        cdef f64* codes = matrix(self.new_codes).values
        cdef isize row, first = 0, last = kept.count - 1
        for row in range(kept.count):
            if kept.values[first] == row:
                first += 1
            else:
                memcpy(row_at(values, row), row_at(values, kept.values[last]),
                       values.columns * sizeof(f64))
                codes[row] = codes[kept.values[last]]
                last -= 1
        self.new = new[:kept.count]
        return self.new

    def follow(self, old, new, rows, gathered):
        """Note that `gathered` is those rows of the two, which spares hashing it next time."""
        if old is self.old and new is self.new:
            self.old, self.old_codes = gathered, gather(self.old_codes, self.new_codes, rows)
        self.new = None
