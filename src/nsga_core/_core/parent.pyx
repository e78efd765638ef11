# The watcher is a native thread, so that it acts even while a hung function holds the GIL.
from libc.stdint cimport intptr_t

cdef extern from "pythread.h" nogil:
    unsigned long start_thread "PyThread_start_new_thread"(void (*)(void*) noexcept nogil, void*)

cdef extern from "parent.h" nogil:
    void end_with_parent "nsga_end_with_parent"(void* parent) noexcept


def end_with(intptr_t parent):
    """Kill this process, and its group if it leads one, once that parent process has ended."""
    if start_thread(end_with_parent, <void*>parent) == <unsigned long>-1:
        raise RuntimeError("cannot start a thread")
