# When a search must stop: at a time on the clock, or at Ctrl-C.
from nsga_core._core.types cimport INTERRUPTED, OK, f64, now
from nsga_core._core.workspace cimport Scratch, interrupted

# Each thread has its own.
cdef struct Deadline:
    Scratch* scratch
    f64 end  # as `now()` counts; may be infinite
    int status  # OK, or INTERRUPTED from the first Ctrl-C on. The search must return it.


cdef inline Deadline deadline_at(Scratch* scratch, f64 end) noexcept nogil:
    return Deadline(scratch, end, OK)


cdef inline bint is_interrupted(Deadline* deadline) noexcept nogil:
    if deadline.status == OK and interrupted(deadline.scratch):
        deadline.status = INTERRUPTED
    return deadline.status != OK


cdef inline bint is_past(Deadline* deadline, f64 moment) noexcept nogil:
    """For a step that has an end of its own."""
    return is_interrupted(deadline) or now() > moment


cdef inline bint is_expired(Deadline* deadline) noexcept nogil:
    return is_past(deadline, deadline.end)


cdef inline f64 end_of_share(f64 end, f64 shares) noexcept nogil:
    """The moment at which the first of some equal shares of the remaining time is over."""
    cdef f64 moment = now()
    return moment + (end - moment) / shares
