# Cutting several objectives at their medians gives cells, numbered by the cuts that they are
# above. A cell can only be dominated from cells whose bits it includes, so many are independent.
from cpython.pythread cimport PyThread_type_lock
from libc.string cimport memset

from nsga_core._core.crowding cimport order_by_rank
from nsga_core._core.divide cimport divide_and_rank, lift_earlier
from nsga_core._core.sorting cimport radix_sort
from nsga_core._core.team cimport Team, claim, free_gate, new_gate, open_gate, pass_gate, run_team
from nsga_core._core.types cimport NO_MEMORY, OK, highest_bit, i32, isize, lowest_bit, u64
from nsga_core._core.vectors cimport Points
from nsga_core._core.workspace cimport Scratch, release, take

cdef enum:
    MOST_CUTS = 5
    MOST_CELLS = 1 << MOST_CUTS
    SAMPLE = 255

cdef struct Grid:
    Points points
    i32 limit
    i32* members  # cell by cell, each in lexicographic order
    i32* rank  # in the order of `members`
    isize starts[MOST_CELLS + 1]
    isize largest
    int order[MOST_CELLS]
    PyThread_type_lock ranked[MOST_CELLS]


cdef i32 median(const Points* points, isize count, isize column) noexcept nogil:
    cdef u64 items[2 * SAMPLE]
    cdef isize i
    for i in range(SAMPLE):
        items[i] = <u64>points.rows[i * count // SAMPLE * points.stride + column] << 32
    radix_sort(items, items + SAMPLE, SAMPLE, highest_bit(count) + 1)
    return <i32>(items[SAMPLE // 2] >> 32)


cdef void copy_cell(const Grid* grid, int cell, isize replaced, Points* out,
                    isize first) noexcept nogil:
    """In column `replaced`, if any, the lexicographic place stands in for the first objective."""
    cdef isize i, c, stride = out.stride, start = grid.starts[cell]
    cdef i32* row = <i32*>out.rows + first * stride
    cdef const i32* source
    for i in range(start, grid.starts[cell + 1]):
        source = grid.points.rows + grid.members[i] * stride
        for c in range(0, stride, 4):
            row[c], row[c + 1], row[c + 2], row[c + 3] = (
                source[c], source[c + 1], source[c + 2], source[c + 3])
        if replaced >= 0:
            row[replaced] = grid.members[i]
        row += stride


cdef int lift_cell(Scratch* scratch, const Grid* grid, int source, int target,
                   Points* local) noexcept nogil:
    """The target's ranks are at the start of `local`."""
    cdef isize i, size = grid.starts[target + 1] - grid.starts[target]
    cdef isize source_size = grid.starts[source + 1] - grid.starts[source]
    # An objective that parts the two cells needs no column. Bit 0 is the first objective.
    cdef isize replaced = lowest_bit(source ^ target) - 1
    copy_cell(grid, target, replaced, local, 0)
    copy_cell(grid, source, replaced, local, size)
    for i in range(source_size):
        local.rank[size + i] = grid.rank[grid.starts[source] + i]
    return lift_earlier(scratch, local, size, size + source_size, grid.limit)


cdef int rank_cell(Team* team, Scratch* scratch, int cell, Points* local) noexcept nogil:
    cdef const Grid* grid = <Grid*>team.job
    cdef isize i, start = grid.starts[cell], size = grid.starts[cell + 1] - start
    cdef int waits, source, place, status = OK
    cdef bint is_done[MOST_CELLS]
    memset(local.rank, 0, size * sizeof(i32))
    memset(is_done, 0, sizeof(is_done))
    # The nearest cells go first, if they are ready, since their ranks spare the others work.
    for waits in range(2 if size else 0):
        for place in range(team.tasks - 1, -1, -1):
            source = grid.order[place]
            if (status == OK and source != cell and source & cell == source and not is_done[source]
                    and grid.starts[source] < grid.starts[source + 1]
                    and pass_gate(team, scratch, grid.ranked[source], waits)):
                status = lift_cell(scratch, grid, source, cell, local)
                is_done[source] = True
    if status == OK and team.status == OK and size:
        copy_cell(grid, cell, -1, local, 0)
        status = divide_and_rank(scratch, local, size, grid.limit)
    for i in range(size):
        grid.rank[start + i] = local.rank[i]
    return status


cdef int rank_cells(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Grid* grid = <Grid*>team.job
    cdef int mark = scratch.used, status = OK
    cdef Points local = grid.points
    local.rows = <i32*>take(scratch, grid.largest * local.stride, sizeof(i32))
    local.rank = <i32*>take(scratch, grid.largest, sizeof(i32))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef isize task = claim(team)
    while task >= 0:
        status = rank_cell(team, scratch, grid.order[task], &local)
        if status != OK:
            break
        open_gate(grid.ranked[grid.order[task]])
        task = claim(team)
    return release(scratch, mark, status)


cdef int fill_grid(Scratch* scratch, Grid* grid, isize count, int cuts) noexcept nogil:
    cdef const Points* points = &grid.points
    cdef i32 medians[MOST_CUTS]
    cdef i32* cell_of = grid.rank
    cdef isize i, c, cell, bits, placed = 0
    for c in range(cuts - 1):
        medians[c] = median(points, count, c)
    memset(grid.starts, 0, sizeof(grid.starts))
    for i in range(count):
        cell = 2 * i >= count
        for c in range(cuts - 1):
            cell |= (points.rows[i * points.stride + c] > medians[c]) << (c + 1)
        cell_of[i] = <i32>cell
        grid.starts[cell + 1] += 1
    grid.largest = 0
    for cell in range(1 << cuts):
        grid.largest = max(grid.largest, min(2 * grid.starts[cell + 1], count))
        grid.starts[cell + 1] += grid.starts[cell]
    for bits in range(cuts + 1):
        for cell in range(1 << cuts):
            i = 0
            for c in range(cuts):
                i += cell >> c & 1
            if i == bits:
                grid.order[placed] = <int>cell
                placed += 1
    return order_by_rank(scratch, cell_of, count, grid.members)


cdef int rank_in_cells(Scratch* scratch, Points* points, isize count, i32 limit,
                       int threads) noexcept nogil:
    cdef int cell, mark = scratch.used, cuts = <int>min(points.width + 1, <isize>MOST_CUTS)
    cdef Grid grid
    cdef isize i
    grid.points, grid.limit = points[0], limit
    grid.members = <i32*>take(scratch, count, sizeof(i32))
    grid.rank = <i32*>take(scratch, count, sizeof(i32))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    cdef int status = fill_grid(scratch, &grid, count, cuts)
    for cell in range(1 << cuts):
        grid.ranked[cell] = new_gate()
        if grid.ranked[cell] == NULL:
            status = NO_MEMORY
    if status == OK:
        status = run_team(scratch, rank_cells, &grid, 1 << cuts, threads)
    for cell in range(1 << cuts):
        free_gate(grid.ranked[cell])
    for i in range(count if status == OK else 0):
        points.rank[grid.members[i]] = grid.rank[i]
    return release(scratch, mark, status)
