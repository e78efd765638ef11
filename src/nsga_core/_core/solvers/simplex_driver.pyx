# Lets the tests reach the sparse simplex method, with dense arrays.
from libc.math cimport INFINITY

from nsga_core._core.deadline cimport Deadline, deadline_at
from nsga_core._core.solvers.simplex cimport (
    add_row, admit, close_column, commit, compact, optimise, reoptimise, start, undo,
)
from nsga_core._core.solvers.sparse_program cimport (
    WIDTH, Program, add_column, add_entry, dual, take_program,
)
from nsga_core._core.solvers.status cimport (
    CUT_OFF, ITERATION_LIMIT, NO_SOLUTION, OPTIMAL, STOPPED, SolverStatus,
)
from nsga_core._core.types cimport NO_MEMORY, OK, f64, i32, isize, now, u8
from nsga_core._core.workspace cimport Workspace, raise_for

import numpy as np

cdef f64 TOLERANCE = 1e-10
cdef dict STATUS_NAMES = {OPTIMAL: "optimal", NO_SOLUTION: "no solution", CUT_OFF: "cut off",
                          ITERATION_LIMIT: "iteration limit", STOPPED: "stopped"}


cdef class Simplex:
    """Solves a program at once. Its first columns are the rows' slacks, so an identity matrix."""

    cdef Workspace workspace
    cdef Program lp
    cdef readonly str status  # of the last full solve

    def __cinit__(self, matrix, rhs, cost, high, *, basis=None, guess=None, isize spare_columns=0,
                  f64 seconds=INFINITY):
        rows, columns = matrix.shape
        if len(rhs) != rows or not np.array_equal(matrix[:, :rows], np.eye(rows)):
            raise ValueError("each row needs a slack and a right-hand side")
        self.workspace = Workspace()
        take_program(&self.workspace.scratch, rows, columns + max(spare_columns, 0), &self.lp)
        raise_for(NO_MEMORY if self.workspace.scratch.failed else OK)
        self.lp.tolerance = self.lp.dual_tolerance = TOLERANCE
        for row in range(rows):
            add_row(&self.lp, row, rhs[row], cost[row], high[row])
        self.append(matrix[:, rows:], cost[rows:], high[rows:])
        for column in range(0 if guess is None else columns):
            self.lp.columns[<isize>column].x = guess[column]
        cdef u8[::1] is_basic
        if basis is None:
            start(&self.lp, NULL)
        else:
            is_basic = np.isin(np.arange(columns + 1), basis).astype(np.uint8)
            start(&self.lp, &is_basic[0])
        self.solve(seconds)

    cdef append(self, matrix, cost, high):
        if matrix.shape != (self.lp.rows, len(cost)) or len(high) != len(cost):
            raise ValueError("the arrays do not fit together")
        if self.lp.count + len(cost) > self.lp.most_columns:
            raise ValueError(f"there is room for {self.lp.most_columns} columns")
        if (np.count_nonzero(matrix, axis=0) > <int>WIDTH).any():
            raise ValueError(f"a column has at most {<int>WIDTH} entries")
        for column in range(len(cost)):
            add_column(&self.lp, self.lp.count, cost[column], high[column])
            for row in np.flatnonzero(matrix[:, column]):
                add_entry(&self.lp, row, matrix[row, column])

    def solve(self, f64 seconds=INFINITY):
        cdef Deadline deadline = deadline_at(&self.workspace.scratch, now() + seconds)
        self.status = STATUS_NAMES[optimise(&self.lp, &deadline)]
        raise_for(deadline.status)

    def try_change(self, closed, matrix, cost, high, *, f64 cutoff, bint keep):
        """Close some columns and add others. Gives the status and x, before any undoing."""
        cdef isize column, first = self.lp.count
        if self.status != "optimal" or not all([0 <= number < first for number in closed]):
            raise ValueError("a change starts from an optimum, and closes columns that exist")
        self.append(matrix, cost, high)
        for column in closed:
            close_column(&self.lp, <i32>column)
        for column in range(first, self.lp.count):
            admit(&self.lp, <i32>column)
        cdef SolverStatus status = reoptimise(&self.lp, cutoff)
        x = self.x
        if keep and status == OPTIMAL:
            commit(&self.lp)
        else:
            undo(&self.lp)
        return STATUS_NAMES[status], x

    def drop_closed(self):
        """Compact the program and solve it again. Gives the old numbers of the columns left."""
        cdef isize column
        for column in range(self.lp.count):
            self.lp.columns[column].key = <i32>column
        compact(&self.lp, self.lp.rows)
        self.solve()
        return [self.lp.columns[column].key for column in range(self.lp.count)]

    @property
    def x(self):
        return np.array([self.lp.columns[column].x for column in range(self.lp.count)])

    @property
    def duals(self):
        return np.array([dual(&self.lp, <i32>row) for row in range(self.lp.rows)])

    @property
    def basis(self):
        return [self.lp.basic[row] for row in range(self.lp.rows)]

    @property
    def value(self):
        return self.lp.value

    @property
    def effort(self):
        return self.lp.effort
