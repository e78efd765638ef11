# The inverse of a simplex basis, as a product of eta matrices. A solve visits only the etas that
# its vector reaches, so its cost follows the result's non-zeros and not the program's size.
from libc.string cimport memset

from nsga_core._core.types cimport f64, i32, isize, u64, u8
from nsga_core._core.workspace cimport Scratch

# Values are zero wherever they are not listed in `index`.
cdef struct Sparse:
    f64* values
    i32* index
    u8* listed
    isize count

cdef struct Term:
    f64 value
    i32 row
    i32 eta
    i32 earlier  # the previous term in this row

# Its terms run up to the next eta's. The first is the pivot, and holds its reciprocal.
cdef struct Eta:
    i32 start
    i32 earlier  # the previous eta with this pivot row

cdef struct Inverse:
    isize count
    isize most_etas
    isize most_terms
    Eta* etas
    Term* terms
    i32* last_term  # by row
    i32* last_eta
    u64* due  # a bit for each eta that a solve has yet to apply

cdef void take_sparse(Scratch* scratch, isize size, Sparse* vector) noexcept nogil
cdef void take_inverse(Scratch* scratch, isize rows, Inverse* inverse) noexcept nogil
cdef void add_eta(Inverse* inverse, i32 pivot_row, const Sparse* column) noexcept nogil
cdef void keep_etas(Inverse* inverse, isize count) noexcept nogil
cdef void solve_column(Inverse* inverse, Sparse* vector, f64 noise) noexcept nogil
cdef void solve_row(Inverse* inverse, Sparse* vector, f64 noise) noexcept nogil


cdef inline bint enlist(Sparse* vector, i32 place) noexcept nogil:
    """True if the place was not listed before."""
    if vector.listed[place]:
        return False
    vector.listed[place], vector.index[vector.count] = True, place
    vector.count += 1
    return True


cdef inline void add_to(Sparse* vector, i32 place, f64 value) noexcept nogil:
    enlist(vector, place)
    vector.values[place] += value


cdef inline void clear(Sparse* vector) noexcept nogil:
    cdef isize i
    for i in range(vector.count):
        vector.values[vector.index[i]], vector.listed[vector.index[i]] = 0, False
    vector.count = 0


cdef inline void make_identity(Inverse* inverse, isize rows) noexcept nogil:
    inverse.count = inverse.etas[0].start = 0
    memset(inverse.last_term, -1, rows * sizeof(i32))
    memset(inverse.last_eta, -1, rows * sizeof(i32))


cdef inline isize term_count(const Inverse* inverse) noexcept nogil:
    return inverse.etas[inverse.count].start


cdef inline bint has_room(const Inverse* inverse, isize terms) noexcept nogil:
    return inverse.count < inverse.most_etas and term_count(inverse) + terms <= inverse.most_terms


cdef inline void add_term(Inverse* inverse, i32 row, f64 value) noexcept nogil:
    cdef i32 at = inverse.etas[inverse.count].start
    inverse.terms[at] = Term(value, row, <i32>inverse.count - 1, inverse.last_term[row])
    inverse.last_term[row] = at
    inverse.etas[inverse.count].start = at + 1


cdef inline void begin_eta(Inverse* inverse, i32 row, f64 pivot) noexcept nogil:
    inverse.etas[inverse.count].earlier = inverse.last_eta[row]
    inverse.etas[inverse.count + 1].start = inverse.etas[inverse.count].start
    inverse.last_eta[row] = <i32>inverse.count
    inverse.count += 1
    add_term(inverse, row, 1 / pivot)
