from libc.string cimport memset

from nsga_core._core.types cimport f64, highest_bit, i32, isize, lowest_bit, u64, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros

cdef f64 DROP_TOLERANCE = 1e-14  # an eta leaves out smaller terms


cdef void take_sparse(Scratch* scratch, isize size, Sparse* vector) noexcept nogil:
    memset(vector, 0, sizeof(Sparse))
    vector.values = <f64*>take_zeros(scratch, size, sizeof(f64))
    vector.index = <i32*>take(scratch, size, sizeof(i32))
    vector.listed = <u8*>take_zeros(scratch, size, 1)


cdef void take_inverse(Scratch* scratch, isize rows, Inverse* inverse) noexcept nogil:
    memset(inverse, 0, sizeof(Inverse))
    inverse.most_etas = 2 * rows + 1024
    inverse.most_terms = min(40 * rows + 16384, <isize>2147483647)
    inverse.etas = <Eta*>take(scratch, inverse.most_etas + 1, sizeof(Eta))
    inverse.terms = <Term*>take(scratch, inverse.most_terms, sizeof(Term))
    inverse.last_term = <i32*>take(scratch, rows, sizeof(i32))
    inverse.last_eta = <i32*>take(scratch, rows, sizeof(i32))
    inverse.due = <u64*>take_zeros(scratch, inverse.most_etas // 64 + 1, sizeof(u64))


cdef void add_eta(Inverse* inverse, i32 pivot_row, const Sparse* column) noexcept nogil:
    cdef isize i
    cdef i32 row
    begin_eta(inverse, pivot_row, column.values[pivot_row])
    for i in range(column.count):
        row = column.index[i]
        if row != pivot_row and abs(column.values[row]) > DROP_TOLERANCE:
            add_term(inverse, row, column.values[row])


cdef void keep_etas(Inverse* inverse, isize count) noexcept nogil:
    cdef isize at
    cdef Eta* eta
    while inverse.count > count:
        eta = &inverse.etas[inverse.count - 1]
        for at in range(eta.start, term_count(inverse)):
            inverse.last_term[inverse.terms[at].row] = inverse.terms[at].earlier
        inverse.last_eta[inverse.terms[eta.start].row] = eta.earlier
        inverse.count -= 1


cdef inline void mark_later(Inverse* inverse, i32 row, isize after) noexcept nogil:
    cdef i32 eta = inverse.last_eta[row]
    while eta > after:
        inverse.due[eta >> 6] |= <u64>1 << (eta & 63)
        eta = inverse.etas[eta].earlier


cdef void solve_column(Inverse* inverse, Sparse* vector, f64 noise) noexcept nogil:
    """Multiply by the inverse from the left."""
    cdef isize i, word, eta
    cdef const Term* term
    cdef const Term* end
    cdef f64 value
    for i in range(vector.count):
        mark_later(inverse, vector.index[i], -1)
    for word in range((inverse.count >> 6) + 1):
        while inverse.due[word]:
            eta = 64 * word + lowest_bit(inverse.due[word])
            inverse.due[word] &= inverse.due[word] - 1
            term = inverse.terms + inverse.etas[eta].start
            value = vector.values[term.row] * term.value
            if abs(value) <= noise:
                vector.values[term.row] = 0
                continue
            vector.values[term.row] = value
            term, end = term + 1, inverse.terms + inverse.etas[eta + 1].start
            while term < end:
                if enlist(vector, term.row):
                    mark_later(inverse, term.row, eta)
                vector.values[term.row] -= term.value * value
                term += 1


cdef inline void mark_earlier(Inverse* inverse, i32 row, isize before) noexcept nogil:
    cdef i32 at = inverse.last_term[row], eta
    while at >= 0:
        eta, at = inverse.terms[at].eta, inverse.terms[at].earlier
        if eta < before:
            inverse.due[eta >> 6] |= <u64>1 << (eta & 63)


cdef void solve_row(Inverse* inverse, Sparse* vector, f64 noise) noexcept nogil:
    """Multiply by the inverse from the right."""
    cdef isize i, word, eta
    cdef const Term* pivot
    cdef f64 value
    for i in range(vector.count):
        mark_earlier(inverse, vector.index[i], inverse.count)
    for word in range(inverse.count >> 6, -1, -1):
        while inverse.due[word]:
            eta = 64 * word + highest_bit(inverse.due[word])
            inverse.due[word] ^= <u64>1 << (eta & 63)
            pivot = inverse.terms + inverse.etas[eta].start
            value = vector.values[pivot.row]
            for i in range(1, inverse.etas[eta + 1].start - inverse.etas[eta].start):
                value -= pivot[i].value * vector.values[pivot[i].row]
            if abs(value) <= noise:
                vector.values[pivot.row] = 0
                continue
            vector.values[pivot.row] = value * pivot.value
            if enlist(vector, pivot.row):
                mark_earlier(inverse, pivot.row, eta)
