# Scratch memory that is reused from call to call, and the hook that lets Ctrl-C in.
from nsga_core._core.types cimport f64, isize

cdef enum:
    SLOTS = 96

# A stack of buffers. A function notes `used`, takes what it needs, tests `failed` once, and
# ends with `release`. Buffers are separate allocations so that a sanitiser sees each one's end.
cdef struct Scratch:
    void* buffer[SLOTS]
    size_t size[SLOTS]
    int allocated
    int used
    bint failed
    bint watches_signals
    f64 next_poll
    const int* halt  # in a helper thread, which hears no signals: stop once this is not zero

cdef void open_scratch(Scratch* scratch) noexcept nogil
cdef void close_scratch(Scratch* scratch) noexcept nogil
cdef void* take(Scratch* scratch, isize count, size_t item_size) noexcept nogil
cdef void* take_zeros(Scratch* scratch, isize count, size_t item_size) noexcept nogil
cdef bint interrupted(Scratch* scratch) noexcept nogil
cdef int raise_for(int status) except -1


cdef inline int release(Scratch* scratch, int mark, int status) noexcept nogil:
    scratch.used = mark
    scratch.failed = False
    return status


cdef class Workspace:
    cdef Scratch scratch
