# Ranking for up to NETWORK_MOST points, by the sorting network and the bitsets of native/.
from nsga_core._core.types cimport f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch

# Ranks the rows that `items` lists, which are at least one. F has at least two columns.
# Ranks of `limit` and above are only known to be that high.
cdef int rank_few(Scratch* scratch, const f64* F, isize m, const u64* items, isize count,
                  i32 limit, i32* rank) noexcept nogil

# As sort_items does for `count` rows of one column, and faster for a few. `items` is twice as long.
cdef void sort_column(Scratch* scratch, const f64* column, isize stride, u64* items,
                      isize count) noexcept nogil
