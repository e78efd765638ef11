# Threads that share out numbered tasks. They are CPython's own, so need no further library.
from cpython.pythread cimport PyThread_type_lock

from nsga_core._core.types cimport isize
from nsga_core._core.workspace cimport Scratch

cdef struct Team:
    PyThread_type_lock lock
    isize next_task
    isize tasks
    int status  # the first failure, which stops the others
    void* job

# Takes tasks by `claim` until there are none, and returns a status.
ctypedef int (*Work)(Team* team, Scratch* scratch) noexcept nogil

# The calling thread takes part, with its own scratch; the others get fresh ones.
cdef int run_team(Scratch* scratch, Work work, void* job, isize tasks, int threads) noexcept nogil

# The next task, or -1.
cdef isize claim(Team* team) noexcept nogil

# A gate is a lock that is held until something is done.
cdef PyThread_type_lock new_gate() noexcept nogil
cdef void open_gate(PyThread_type_lock gate) noexcept nogil
cdef void free_gate(PyThread_type_lock gate) noexcept nogil
# With `waits`, only a failure makes this False.
cdef bint pass_gate(Team* team, Scratch* scratch, PyThread_type_lock gate,
                    bint waits) noexcept nogil
