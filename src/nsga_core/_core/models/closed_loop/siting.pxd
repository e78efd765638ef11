# Which facilities to open in one period, for one weighted sum of the scores.
from nsga_core._core.models.closed_loop.network cimport Data
from nsga_core._core.models.closed_loop.shipping cimport NETS, Shipping
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize, u8, u64
from nsga_core._core.workspace cimport Scratch

cdef enum:
    MOST_MOVES = 24
    REMEMBERED = 2048

cdef struct Move:
    i32 closes  # -1 for none
    i32 opens
    f64 change

# The places on the far side of a layer's own link, and their two best offers.
cdef struct Clients:
    isize count
    i32* offset  # in the link's costs, from the facility's own
    i32* owner
    f64* amount
    f64* best
    f64* second
    f64* saving  # these two are the knapsack's items
    f64* size

cdef struct Siting:
    Shipping shipping
    Scratch* scratch
    Stream stream
    int status
    # The accepted solution. A network that is stale holds the flows of a failed trial.
    f64 value[NETS]
    bint is_stale[NETS]
    f64* intake
    f64 tolerance
    Clients clients
    Move moves[MOST_MOVES]
    isize move_count
    u64* failed
    u8* is_locked
    f64* merit  # these three are by facility
    f64* extra
    f64* true_unit

cdef void take_siting(Scratch* scratch, const Data* data, Siting* siting) noexcept nogil

# Two ways to a first solution, after `set_weights`. Kicked facilities are locked for one descent.
cdef void open_by_slopes(Siting* siting, f64 noise, f64 deadline) noexcept nogil
cdef void open_like(Siting* siting, const f64* flags, int kicks) noexcept nogil

# Opens, closes and swaps facilities while that gains.
cdef void descend(Siting* siting, isize trials, f64 deadline) noexcept nogil

cdef void write_solution(Siting* siting, f64* block) noexcept nogil
