from libc.string cimport memset

from nsga_core._core.solvers.basis_inverse cimport take_inverse, take_sparse
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros


cdef void take_program(Scratch* scratch, isize rows, isize columns, Program* lp) noexcept nogil:
    memset(lp, 0, sizeof(Program))
    lp.most_columns = columns
    if columns > 2147483647 // WIDTH:
        scratch.failed = True
        return
    lp.columns = <Column*>take(scratch, columns, sizeof(Column))
    lp.entries = <Entry*>take(scratch, WIDTH * columns, sizeof(Entry))
    lp.rhs = <f64*>take(scratch, rows, sizeof(f64))
    lp.last_entry = <i32*>take(scratch, rows, sizeof(i32))
    lp.basic = <i32*>take(scratch, rows, sizeof(i32))
    take_inverse(scratch, rows, &lp.inverse)
    take_sparse(scratch, rows, &lp.shifted)
    take_sparse(scratch, rows, &lp.work)
    take_sparse(scratch, rows, &lp.row)
    take_sparse(scratch, columns, &lp.rates)
    take_sparse(scratch, rows, &lp.suspects)
    lp.candidates = <Candidate*>take(scratch, columns, sizeof(Candidate))
    lp.counts = <i32*>take(scratch, columns, sizeof(i32))
    lp.stack = <i32*>take(scratch, columns, sizeof(i32))
    lp.order = <i32*>take(scratch, columns, sizeof(i32))
    lp.log = <Record*>take(scratch, columns, sizeof(Record))
    lp.is_logged = <u8*>take_zeros(scratch, columns, 1)
