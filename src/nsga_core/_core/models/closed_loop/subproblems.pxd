# Weighted subproblems: one period under one weighted sum of the objectives.
from nsga_core._core.models.closed_loop.solution_pool cimport Pool
from nsga_core._core.types cimport f64, isize, u64
from nsga_core._core.workspace cimport Scratch

# Solves every period for each genome's weights, and offers the solutions to the pool. The first
# `searched` genomes get a local search of the openings, and the others only new flows. Unless
# `walks` is NULL, the first genomes seek one objective each, and their walks go on.
cdef int solve_subproblems(Scratch* scratch, Pool* pool, const f64[:, ::1] genomes, isize searched,
                           f64* walks, u64 seed, f64 end, int threads) except -1
