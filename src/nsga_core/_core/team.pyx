from cpython.pythread cimport PyThread_type_lock

from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, isize
from nsga_core._core.workspace cimport (
    Scratch, close_scratch, interrupted, open_scratch, release, take,
)

# None of these needs the GIL.
cdef extern from "pythread.h" nogil:
    unsigned long start_thread "PyThread_start_new_thread"(void (*)(void*) noexcept nogil, void*)
    PyThread_type_lock new_lock "PyThread_allocate_lock"()
    void free_lock "PyThread_free_lock"(PyThread_type_lock)
    int acquire "PyThread_acquire_lock_timed"(PyThread_type_lock, long long microseconds, int)
    void unlock "PyThread_release_lock"(PyThread_type_lock)

cdef enum:
    ACQUIRED = 1
    FOREVER = -1
    PATIENCE = 20000

cdef struct Helper:
    Team* team
    Work work
    PyThread_type_lock finished


cdef PyThread_type_lock new_gate() noexcept nogil:
    cdef PyThread_type_lock gate = new_lock()
    if gate:
        acquire(gate, 0, 0)
    return gate


cdef void open_gate(PyThread_type_lock gate) noexcept nogil:
    unlock(gate)


cdef void free_gate(PyThread_type_lock gate) noexcept nogil:
    if gate:
        acquire(gate, 0, 0)
        unlock(gate)
        free_lock(gate)


cdef bint pass_gate(Team* team, Scratch* scratch, PyThread_type_lock gate,
                    bint waits) noexcept nogil:
    while acquire(gate, PATIENCE if waits else 0, 0) != ACQUIRED:
        if not waits or team.status != OK:
            return False
        if interrupted(scratch):
            fail(team, INTERRUPTED, scratch.halt == NULL)
            return False
    unlock(gate)
    return True


cdef inline void enter(Team* team) noexcept nogil:
    if team.lock:
        acquire(team.lock, FOREVER, 0)


cdef inline void leave(Team* team) noexcept nogil:
    if team.lock:
        unlock(team.lock)


cdef isize claim(Team* team) noexcept nogil:
    enter(team)
    cdef isize task = team.next_task if team.status == OK and team.next_task < team.tasks else -1
    team.next_task += 1
    leave(team)
    return task


cdef void fail(Team* team, int status, bint is_caller) noexcept nogil:
    enter(team)
    if team.status == OK or (status == INTERRUPTED and is_caller):  # its exception is pending
        team.status = status
    leave(team)


cdef void help_out(void* argument) noexcept nogil:
    cdef Helper* helper = <Helper*>argument
    cdef Scratch scratch
    open_scratch(&scratch)
    scratch.halt = &helper.team.status
    fail(helper.team, helper.work(helper.team, &scratch), False)
    close_scratch(&scratch)
    open_gate(helper.finished)


cdef int run_team(Scratch* scratch, Work work, void* job, isize tasks, int threads) noexcept nogil:
    cdef int mark = scratch.used
    cdef isize i, started = 0, wanted = min(<isize>threads, tasks) - 1
    cdef Team team = Team(NULL, 0, tasks, OK, job)
    if wanted < 1:
        return work(&team, scratch)
    cdef Helper* helpers = <Helper*>take(scratch, wanted, sizeof(Helper))
    team.lock = NULL if scratch.failed else new_lock()
    if team.lock == NULL:
        return release(scratch, mark, NO_MEMORY)
    while started < wanted:  # if a thread cannot be had, the others do its share
        helpers[started] = Helper(&team, work, new_gate())
        if (helpers[started].finished == NULL
                or start_thread(help_out, helpers + started) == <unsigned long>-1):
            free_gate(helpers[started].finished)
            break
        started += 1
    fail(&team, work(&team, scratch), True)
    for i in range(started):
        if team.status != OK or not pass_gate(&team, scratch, helpers[i].finished, True):
            acquire(helpers[i].finished, FOREVER, 0)
        free_gate(helpers[i].finished)
    free_lock(team.lock)
    return release(scratch, mark, team.status)
