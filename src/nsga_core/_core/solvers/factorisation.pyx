from nsga_core._core.solvers.basis_inverse cimport (
    add_eta, add_term, begin_eta, clear, has_room, make_identity, solve_column, term_count,
)
from nsga_core._core.solvers.sparse_program cimport (
    LEAST_PIVOT, NOISE, OUT, SPIKE, WAITING, WIDTH, Program, add_multiple,
)
from nsga_core._core.types cimport f64, i32, isize

cdef f64 SAFE_PIVOT = 0.01


cdef void add_plain_eta(Program* lp, i32 pivot) noexcept nogil:
    """For a column that no earlier eta changes. `pivot` is one of its entries."""
    cdef isize at, column = pivot // WIDTH
    begin_eta(&lp.inverse, lp.entries[pivot].row, lp.entries[pivot].value)
    for at in range(WIDTH * column, WIDTH * column + lp.columns[column].entries):
        if at != pivot:
            add_term(&lp.inverse, lp.entries[at].row, lp.entries[at].value)


cdef isize place_column_singletons(Program* lp) noexcept nogil:
    """Columns with one free row take it. Their pivots go to `order`, whose length is returned.

    `counts` become those of waiting columns for a row, and of free rows for a column.
    """
    cdef isize top = 0, placed = 0, column, at, row
    for row in range(lp.rows):
        lp.counts[row] = 0
        lp.basic[row] = lp.columns[row].place = <i32>row if lp.columns[row].place >= 0 else OUT
    for column in range(lp.rows, lp.count):
        if lp.columns[column].place < 0:
            continue
        lp.columns[column].place, lp.counts[column] = WAITING, 0
        for at in range(WIDTH * column, WIDTH * column + lp.columns[column].entries):
            lp.counts[lp.entries[at].row] += 1
            lp.counts[column] += lp.basic[lp.entries[at].row] < 0
        if lp.counts[column] == 1:
            lp.stack[top], top = <i32>column, top + 1
    while top:
        top -= 1
        column = lp.stack[top]
        if lp.counts[column] != 1:
            continue
        at = WIDTH * column
        while lp.basic[lp.entries[at].row] >= 0:
            at += 1
        if abs(lp.entries[at].value) < SAFE_PIVOT:
            continue
        row = lp.entries[at].row
        lp.basic[row], lp.columns[column].place = <i32>column, <i32>row
        lp.order[placed], placed = <i32>at, placed + 1
        at = lp.last_entry[row]
        while at >= 0:
            column, at = at // WIDTH, lp.entries[at].earlier
            if lp.columns[column].place == WAITING:
                lp.counts[column] -= 1
                if lp.counts[column] == 1:
                    lp.stack[top], top = <i32>column, top + 1
    return placed


cdef void place_row_singletons(Program* lp) noexcept nogil:
    """Rows with one waiting column take it. When there is none, a column is put off as a spike."""
    cdef isize top = 0, last = lp.count - 1, row, column, at
    for row in range(lp.rows):
        if lp.basic[row] < 0 and lp.counts[row] == 1:
            lp.stack[top], top = <i32>row, top + 1
    while True:
        if top:
            top -= 1
            row = lp.stack[top]
            if lp.counts[row] != 1:
                continue
            at = lp.last_entry[row]
            while lp.columns[at // WIDTH].place != WAITING:
                at = lp.entries[at].earlier
            column = at // WIDTH
            lp.columns[column].place = SPIKE
            if abs(lp.entries[at].value) >= SAFE_PIVOT:
                lp.basic[row], lp.columns[column].place = <i32>column, <i32>row
                add_plain_eta(lp, <i32>at)
        else:
            while last >= lp.rows and lp.columns[last].place != WAITING:
                last -= 1
            if last < lp.rows:
                return
            column, lp.columns[last].place = last, SPIKE
        for at in range(WIDTH * column, WIDTH * column + lp.columns[column].entries):
            row = lp.entries[at].row
            lp.counts[row] -= 1
            if lp.basic[row] < 0 and lp.counts[row] == 1:
                lp.stack[top], top = <i32>row, top + 1


cdef void place_spike(Program* lp, isize column) noexcept nogil:
    cdef isize i
    cdef i32 row, best = OUT
    cdef f64 largest = LEAST_PIVOT
    add_multiple(lp, column, 1, &lp.work)
    solve_column(&lp.inverse, &lp.work, NOISE)
    for i in range(lp.work.count if has_room(&lp.inverse, 4 * WIDTH * lp.rows) else 0):
        row = lp.work.index[i]
        if lp.basic[row] < 0 and abs(lp.work.values[row]) > largest:
            best, largest = row, abs(lp.work.values[row])
    lp.columns[column].place = best
    if best >= 0:
        lp.basic[best] = <i32>column
        add_eta(&lp.inverse, best, &lp.work)
    clear(&lp.work)


cdef void factor(Program* lp) noexcept nogil:
    """Columns that depend on others leave the basis, and slacks fill the rows that stay free."""
    cdef isize i
    make_identity(&lp.inverse, lp.rows)
    cdef isize singletons = place_column_singletons(lp)
    place_row_singletons(lp)
    for i in range(lp.rows, lp.count):
        if lp.columns[i].place == SPIKE:
            place_spike(lp, i)
    for i in range(singletons - 1, -1, -1):
        add_plain_eta(lp, lp.order[i])
    for i in range(lp.rows):
        if lp.basic[i] < 0:
            lp.basic[i] = lp.columns[i].place = <i32>i
    lp.fresh_etas, lp.fresh_terms = lp.inverse.count, term_count(&lp.inverse)
