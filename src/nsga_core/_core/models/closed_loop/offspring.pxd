# Offspring that are assembled from the pool's solutions.
from nsga_core._core.models.closed_loop.solution_pool cimport Pool
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, isize
from nsga_core._core.workspace cimport Scratch

# Remakes the genomes until the time is up, and returns how many. The first `extremes` seek one
# objective each. Of the others, `random_share` ignore their parent and start from random weights.
cdef isize assemble_offspring(Scratch* scratch, Pool* pool, f64[:, ::1] genomes, isize extremes,
                              f64 random_share, Stream* stream, f64 end) except -1
