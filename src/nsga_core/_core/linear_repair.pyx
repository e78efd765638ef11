# Makes genomes meet linear constraints: low <= rows @ genes <= high.
#
# Real genes move to the nearest point that does. Integer genes move with them and are rounded by
# chance; if the real ones cannot make up for that, a walk of single steps repairs the rest.
from libc.math cimport INFINITY, floor
from libc.string cimport memcpy

from nsga_core._core.maths cimport clamp
from nsga_core._core.random cimport Random, Stream, below, uniform
from nsga_core._core.solvers.projection cimport Polytope, project, projection_room
from nsga_core._core.types cimport INTERRUPTED, OK, f64, isize, u8
from nsga_core._core.workspace cimport Workspace, interrupted, raise_for

import numpy as np

cdef f64 TOLERANCE = 1e-13  # on rows of length 1, with every gene's range as 1
# A row's value is a further variable, which counts this little towards the distance.
cdef f64 VALUE_WEIGHT = 0.1
cdef f64 RANDOM_STEPS = 0.15  # the share of the walk

cdef enum:
    NEWTON_STEPS = 60
    ATTEMPTS = 4
    WALK_PER_GENE = 20


cdef class LinearRepair:
    """Works in a box whose sides are 1. Real genes keep `margin` from an inequality's limit."""
    cdef f64[:, ::1] rows  # with a column for each row's value
    cdef f64[::1] origin, width, low, high, zeros, fixed_low, fixed_high, point, start, spare
    cdef const u8[::1] is_integer
    cdef isize size, count
    cdef bint has_integers

    def __init__(self, rows, low, high, gene_low, gene_high, is_integer, f64 margin):
        self.count, self.size = rows.shape
        self.is_integer, self.has_integers = is_integer.view(np.uint8), is_integer.any()
        width = np.where(gene_high > gene_low, gene_high - gene_low, 1.0)
        stretched, offset = rows * width, (rows * gene_low).sum(axis=1)
        lengths = np.sqrt((stretched * stretched).sum(axis=1))
        lengths[lengths == 0] = 1
        low, high = (low - offset) / lengths, (high - offset) / lengths
        inset = np.minimum(margin * rows[:, ~is_integer].any(axis=1), (high - low) / 2)
        self.origin, self.width = gene_low.copy(), width
        self.rows = np.hstack((stretched / lengths[:, None], -np.eye(self.count) / VALUE_WEIGHT))
        self.low = np.append(np.zeros(self.size), (low + inset) * VALUE_WEIGHT)
        self.high = np.append((gene_high - gene_low) / width, (high - inset) * VALUE_WEIGHT)
        self.zeros = np.zeros(self.count)
        self.fixed_low, self.fixed_high, self.point, self.start = np.empty((4, len(self.low)))
        self.spare = np.empty(projection_room(self.count, self.size + self.count))

    cdef inline f64 value_of(self, isize row) noexcept nogil:
        cdef f64 total = 0
        cdef isize c
        for c in range(self.size):
            total += self.rows[row, c] * self.point[c]
        return total * VALUE_WEIGHT

    cdef inline f64 miss(self, isize row, f64 value) noexcept nogil:
        """How far the row's value must move."""
        value = clamp(value, self.low[self.size + row], self.high[self.size + row]) - value
        return 0 if -TOLERANCE <= value / VALUE_WEIGHT <= TOLERANCE else value

    cdef bint settle(self, bint fixes_integers, isize steps) noexcept nogil:
        cdef isize c, total = self.size + self.count
        for c in range(total):
            self.fixed_low[c], self.fixed_high[c] = self.low[c], self.high[c]
            if c >= self.size:
                self.point[c] = self.value_of(c - self.size)
            elif fixes_integers and self.is_integer[c]:
                self.fixed_low[c] = self.fixed_high[c] = self.point[c]
        cdef Polytope polytope = Polytope(&self.rows[0, 0], &self.zeros[0], &self.fixed_low[0],
                                          &self.fixed_high[0], self.count, total)
        return project(&polytope, &self.point[0], TOLERANCE, steps, &self.spare[0])

    cdef isize best_step(self, Stream* stream, isize row, f64 sign) noexcept nogil:
        """The integer gene whose step helps this row and leaves the least violation, or -1."""
        cdef isize c, i, gene, best = -1, first = below(stream, self.size)
        cdef bint is_random = uniform(stream) < RANDOM_STEPS
        cdef f64 step, total, least = INFINITY, miss
        for c in range(self.size):
            gene = (first + c) % self.size
            step = (1 if self.rows[row, gene] * sign > 0 else -1) / self.width[gene]
            if not (self.is_integer[gene] and self.rows[row, gene]
                    and -1e-9 < self.point[gene] + step < self.high[gene] + 1e-9):
                continue
            if is_random:
                return gene
            total = 0
            for i in range(self.count):
                miss = self.miss(i, self.point[self.size + i]
                                 + step * self.rows[i, gene] * VALUE_WEIGHT)
                total += max(miss, -miss)
            if total < least:
                best, least = gene, total
        return best

    cdef void walk(self, Stream* stream) noexcept nogil:
        cdef isize i, row, gene, first
        cdef f64 miss = 0
        for _ in range(WALK_PER_GENE * self.size):
            first, gene = below(stream, self.count), -1
            for i in range(self.count):
                self.point[self.size + i] = self.value_of(i)
            for i in range(self.count):
                row = (first + i) % self.count
                miss = self.miss(row, self.point[self.size + row])
                gene = self.best_step(stream, row, miss) if miss else -1
                if gene >= 0:
                    break
            if gene < 0:
                return
            self.point[gene] = floor(self.point[gene] * self.width[gene] + (
                1.5 if self.rows[row, gene] * miss > 0 else -0.5)) / self.width[gene]

    cdef bint find_point(self, Stream* stream) noexcept nogil:
        cdef isize c, size = self.size * sizeof(f64)
        cdef bint is_met = self.settle(False, NEWTON_STEPS)
        if not (is_met and self.has_integers):
            return is_met
        memcpy(&self.start[0], &self.point[0], size)
        for _ in range(ATTEMPTS):
            for c in range(self.size):
                self.point[c] = self.start[c] if not self.is_integer[c] else min(
                    floor(self.start[c] * self.width[c] + uniform(stream)) / self.width[c],
                    self.high[c])
            if self.settle(True, NEWTON_STEPS):
                return True
            self.walk(stream)
            if self.settle(True, NEWTON_STEPS):
                return True
        return False

    def repair(self, Workspace workspace not None, Random random not None,
               f64[:, ::1] genomes not None):
        """Flags for the genomes that now meet the constraints."""
        met = np.zeros(genomes.shape[0], np.uint8)
        cdef u8[::1] is_met = met
        cdef isize i, c
        cdef int status = OK
        cdef f64 value
        with nogil:
            for i in range(genomes.shape[0]):
                if interrupted(&workspace.scratch):
                    status = INTERRUPTED
                    break
                for c in range(self.size):
                    self.point[c] = (genomes[i, c] - self.origin[c]) / self.width[c]
                is_met[i] = self.settle(False, 0)
                if is_met[i] or not self.find_point(&random.stream):
                    continue
                is_met[i] = True
                for c in range(self.size):
                    value = self.point[c] * self.width[c]
                    genomes[i, c] = self.origin[c] + (floor(value + 0.5) if self.is_integer[c]
                                                      else value)
        raise_for(status)
        return met.view(bool)
