from libc.stdlib cimport free, malloc
from libc.string cimport memset

from nsga_core._core.types cimport (
    CHECKED, INFEASIBLE, INTERRUPTED, NO_MEMORY, NOT_A_NUMBER, OK, f64, isize, now,
)

cdef extern from "Python.h":
    # Declared without `except`: a handler's exception stays pending until raise_for.
    int PyErr_CheckSignals()

cdef extern from "pages.h" nogil:
    void prefer_huge_pages "nsga_prefer_huge_pages"(void* buffer, size_t size)

cdef f64 POLL_SECONDS = 0.05


cdef void open_scratch(Scratch* scratch) noexcept nogil:
    scratch.allocated = scratch.used = 0
    scratch.failed = scratch.watches_signals = False
    scratch.next_poll = 0
    scratch.halt = NULL


cdef void close_scratch(Scratch* scratch) noexcept nogil:
    cdef int slot
    for slot in range(scratch.allocated):
        free(scratch.buffer[slot])
    scratch.allocated = scratch.used = 0


cdef void* take(Scratch* scratch, isize count, size_t item_size) noexcept nogil:
    cdef int slot = scratch.used
    cdef size_t size
    if slot == SLOTS or count < 0 or <size_t>count > (<size_t>-1 >> 1) // item_size:
        scratch.failed = True
        return NULL
    size = max(<size_t>count * item_size, <size_t>1)
    if slot == scratch.allocated:
        scratch.buffer[slot] = NULL
        scratch.size[slot] = 0
        scratch.allocated += 1
    if scratch.size[slot] < size or CHECKED:
        free(scratch.buffer[slot])
        scratch.buffer[slot] = malloc(size)
        prefer_huge_pages(scratch.buffer[slot], size)
        scratch.size[slot] = size if scratch.buffer[slot] else 0
        scratch.failed |= scratch.buffer[slot] == NULL
    scratch.used += 1
    return scratch.buffer[slot]


cdef void* take_zeros(Scratch* scratch, isize count, size_t item_size) noexcept nogil:
    cdef void* buffer = take(scratch, count, item_size)
    if buffer:
        memset(buffer, 0, count * item_size)
    return buffer


cdef bint interrupted(Scratch* scratch) noexcept nogil:
    """Run Python's signal handlers now and then. True if one raised."""
    if not scratch.watches_signals:
        return scratch.halt != NULL and scratch.halt[0] != 0
    cdef f64 moment = now()
    cdef bint first = scratch.next_poll == 0
    if moment < scratch.next_poll:
        return False
    scratch.next_poll = moment + POLL_SECONDS
    if first:  # short calls never wait for the GIL
        return False
    with gil:
        return PyErr_CheckSignals() != 0


cdef int raise_for(int status) except -1:
    if status == OK:
        return 0
    if status == INTERRUPTED:
        return -1  # the signal handler's exception is pending
    if status == NO_MEMORY:
        raise MemoryError("not enough memory for the kernel's scratch space")
    if status == NOT_A_NUMBER:
        raise FloatingPointError("the input holds NaN")
    if status == INFEASIBLE:
        raise ValueError("the input has no feasible answer")
    raise ValueError("an argument is out of range")


cdef class Workspace:
    """Scratch memory for one thread."""

    def __cinit__(self):
        open_scratch(&self.scratch)
        self.scratch.watches_signals = True

    def __dealloc__(self):
        close_scratch(&self.scratch)
