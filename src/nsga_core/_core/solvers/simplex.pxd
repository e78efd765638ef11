# A sparse dual simplex method for trying changes: minimise cost * x with A x = rhs and
# 0 <= x <= high. Every bound is finite, so any basis is dual feasible once its columns sit at
# the right bounds, and `value` is at all times a lower bound on the optimum. A change that cannot
# pay is thus known after few pivots, and `undo` takes it back.
from nsga_core._core.deadline cimport Deadline
from nsga_core._core.solvers.sparse_program cimport Program
from nsga_core._core.solvers.status cimport SolverStatus
from nsga_core._core.types cimport f64, i32, isize, u8

# To state a program: `reset`, all rows, columns that each get their entries and a guess in `x`,
# and then `start`. That takes the basis from `is_basic`, by key, or else from the guesses.
cdef void reset(Program* lp) noexcept nogil
cdef i32 add_row(Program* lp, isize key, f64 rhs, f64 slack_cost, f64 slack_high) noexcept nogil
cdef void start(Program* lp, const u8* is_basic) noexcept nogil

# Later columns need this after their entries.
cdef void admit(Program* lp, i32 number) noexcept nogil
cdef void close_column(Program* lp, i32 number) noexcept nogil

# It commits, whatever the status.
cdef SolverStatus optimise(Program* lp, Deadline* deadline) noexcept nogil

# After a change. Follow it with `commit` if it is OPTIMAL, and with `undo` if not. An infeasible
# change is CUT_OFF, and one that needs many pivots ends in ITERATION_LIMIT.
cdef SolverStatus reoptimise(Program* lp, f64 cutoff) noexcept nogil
cdef void commit(Program* lp) noexcept nogil
cdef void undo(Program* lp) noexcept nogil

# Removes closed columns from `first` on, and gives each old column's new number. Then `optimise`.
cdef const i32* compact(Program* lp, isize first) noexcept nogil
