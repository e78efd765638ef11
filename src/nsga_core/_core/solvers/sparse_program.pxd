# A linear program as the sparse simplex method holds it, with its basis and its undo log.
from nsga_core._core.solvers.basis_inverse cimport Inverse, Sparse, add_to
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

cdef enum:
    WIDTH = 5  # the most entries of a column

cdef struct Column:
    f64 x
    f64 reduced_cost
    f64 high
    f64 cost
    i32 place  # its row in the basis, or negative
    i32 entries
    i32 key  # the caller's name for it
    float weight  # while it is basic: an estimate of its squared row in the inverse

cdef struct Entry:
    f64 value
    i32 row
    i32 earlier  # the previous entry in this row

cdef struct Record:
    Column column
    i32 number

cdef struct Candidate:
    f64 ratio
    f64 rate
    i32 column

# Column r is the slack of row r, with the coefficient 1.
cdef struct Program:
    isize rows
    isize count
    isize most_columns
    isize effort  # a count of the columns priced
    f64 value
    f64 tolerance  # on x
    f64 dual_tolerance
    Column* columns
    Entry* entries  # WIDTH for each column
    f64* rhs
    i32* last_entry  # by row
    i32* basic
    Inverse inverse
    isize fresh_etas  # just after factoring
    isize fresh_terms
    Sparse shifted  # what moves of non-basic columns have yet to do to the basic ones
    Sparse work
    Sparse row  # of the inverse
    Sparse rates
    Sparse suspects  # rows whose basic column may be out of bounds
    Candidate* candidates
    i32* counts
    i32* stack
    i32* order
    # The state at the last `commit`.
    bint is_trial  # if not, nothing is logged
    isize kept_count
    isize kept_etas
    f64 kept_value
    isize logged
    Record* log
    u8* is_logged

# A column's place while the basis is factored.
cdef enum:
    OUT = -1
    WAITING = -2
    SPIKE = -3

cdef extern from *:
    const f64 LEAST_PIVOT "1e-8"
    const f64 NOISE "1e-13"

cdef void take_program(Scratch* scratch, isize rows, isize columns, Program* lp) noexcept nogil


cdef inline i32 add_column(Program* lp, isize key, f64 cost, f64 high) noexcept nogil:
    lp.columns[lp.count] = Column(0, 0, high, cost, -1, 0, <i32>key, 1)
    lp.count += 1
    return <i32>lp.count - 1


cdef inline void add_entry(Program* lp, i32 row, f64 value) noexcept nogil:
    """To the newest column. A negative row stands for one that the program leaves out."""
    if row < 0 or value == 0:
        return
    cdef i32 at = WIDTH * (<i32>lp.count - 1) + lp.columns[lp.count - 1].entries
    lp.entries[at] = Entry(value, row, lp.last_entry[row])
    lp.last_entry[row] = at
    lp.columns[lp.count - 1].entries += 1


cdef inline f64 dual(const Program* lp, i32 row) noexcept nogil:
    return 0 if row < 0 else lp.columns[row].cost - lp.columns[row].reduced_cost


cdef inline bint needs_refactoring(const Program* lp) noexcept nogil:
    """Whether the basis is better factored anew."""
    return (lp.inverse.count > lp.fresh_etas + 30 + lp.rows // 40
            or lp.inverse.etas[lp.inverse.count].start > 2 * lp.fresh_terms + 2 * lp.rows)


cdef inline void add_multiple(const Program* lp, isize column, f64 factor,
                              Sparse* vector) noexcept nogil:
    cdef isize at
    for at in range(WIDTH * column, WIDTH * column + lp.columns[column].entries):
        add_to(vector, lp.entries[at].row, factor * lp.entries[at].value)
