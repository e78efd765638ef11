from libc.math cimport INFINITY

from nsga_core._core.maths cimport clamp
from nsga_core._core.models.bioenergy.inverse cimport (
    Sparse, add_eta, add_term, add_to, begin_eta, clear, enlist, has_room, keep_etas, make_identity,
    solve_column, solve_row, take_inverse, take_sparse, term_count,
)
from nsga_core._core.types cimport INFEASIBLE, INTERRUPTED, OK, f64, i32, isize, now, u8
from nsga_core._core.workspace cimport Scratch, interrupted, take, take_zeros

# A column's place while the basis is factored.
cdef enum:
    OUT = -1
    WAITING = -2
    SPIKE = -3

# What a pivot can end in.
cdef enum:
    PIVOTED
    OPTIMAL
    HOPELESS
    UNSTABLE

cdef enum:
    TRIAL_PIVOTS = 60
    MOST_SUSPECTS = 200  # that are compared for one pivot

cdef f64 LEAST_PIVOT = 1e-8, SAFE_PIVOT = 0.01, NOISE = 1e-13


cdef void take_program(Scratch* scratch, isize rows, isize columns, Program* lp) noexcept nogil:
    lp.most_columns, lp.logged, lp.is_trial = columns, 0, False
    if columns > 2147483647 // WIDTH:
        scratch.failed = True
        return
    lp.columns = <Column*>take(scratch, columns, sizeof(Column))
    lp.entries = <Entry*>take(scratch, WIDTH * columns, sizeof(Entry))
    lp.rhs = <f64*>take(scratch, rows, sizeof(f64))
    lp.last_entry = <i32*>take(scratch, rows, sizeof(i32))
    lp.basic = <i32*>take(scratch, rows, sizeof(i32))
    take_inverse(scratch, rows, &lp.inverse)
    take_sparse(scratch, rows, &lp.shifted)
    take_sparse(scratch, rows, &lp.work)
    take_sparse(scratch, rows, &lp.row)
    take_sparse(scratch, columns, &lp.rates)
    take_sparse(scratch, rows, &lp.suspects)
    lp.candidates = <Candidate*>take(scratch, columns, sizeof(Candidate))
    lp.counts = <i32*>take(scratch, columns, sizeof(i32))
    lp.stack = <i32*>take(scratch, columns, sizeof(i32))
    lp.order = <i32*>take(scratch, columns, sizeof(i32))
    lp.log = <Record*>take(scratch, columns, sizeof(Record))
    lp.is_logged = <u8*>take_zeros(scratch, columns, 1)


cdef void reset(Program* lp) noexcept nogil:
    commit(lp)
    lp.rows = lp.count = 0


cdef i32 add_row(Program* lp, isize key, f64 rhs, f64 slack_cost, f64 slack_high) noexcept nogil:
    cdef i32 row = add_column(lp, key, slack_cost, slack_high)
    lp.rhs[row], lp.last_entry[row], lp.rows = rhs, -1, row + 1
    add_entry(lp, row, 1)
    return row


cdef inline void add_multiple(const Program* lp, isize column, f64 factor,
                              Sparse* vector) noexcept nogil:
    cdef isize at
    for at in range(WIDTH * column, WIDTH * column + lp.columns[column].entries):
        add_to(vector, lp.entries[at].row, factor * lp.entries[at].value)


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


cdef void refresh(Program* lp) noexcept nogil:
    """Factor the basis, and compute all that follows from it."""
    cdef isize number, at
    cdef i32 row
    cdef Column* column
    factor(lp)
    clear(&lp.shifted)
    for row in range(lp.rows):
        add_to(&lp.work, row, lp.columns[lp.basic[row]].cost)
        add_to(&lp.shifted, row, lp.rhs[row])
    solve_row(&lp.inverse, &lp.work, 0)
    lp.value = 0
    for number in range(lp.count):
        column = &lp.columns[number]
        if column.place >= 0:
            column.reduced_cost = 0
            continue
        column.reduced_cost = column.cost
        for at in range(WIDTH * number, WIDTH * number + column.entries):
            column.reduced_cost -= lp.entries[at].value * lp.work.values[lp.entries[at].row]
        if column.reduced_cost < (1 if 2 * column.x > column.high else -1) * lp.dual_tolerance:
            column.x = column.high
            lp.value += column.cost * column.x
            add_multiple(lp, number, -column.x, &lp.shifted)
        else:
            column.x = 0
    clear(&lp.work)
    solve_column(&lp.inverse, &lp.shifted, 1e-5 * lp.tolerance)
    for row in range(lp.rows):
        column = &lp.columns[lp.basic[row]]
        column.x = lp.shifted.values[row]
        lp.value += column.cost * column.x
        if column.x < 0 or column.x > column.high:
            enlist(&lp.suspects, row)
    clear(&lp.shifted)


cdef void start(Program* lp, const u8* is_basic) noexcept nogil:
    cdef isize number, at
    cdef Column* column
    for number in range(lp.rows):
        lp.columns[number].x = lp.rhs[number]
    for number in range(lp.count - 1, -1, -1):
        column = &lp.columns[number]
        column.place = 0 if lp.tolerance < column.x < column.high - lp.tolerance else OUT
        if is_basic:
            column.place = 0 if is_basic[column.key] else OUT
        if number < lp.rows:
            continue
        for at in range(WIDTH * number, WIDTH * number + column.entries):
            lp.columns[lp.entries[at].row].x -= lp.entries[at].value * column.x
    clear(&lp.suspects)
    refresh(lp)


cdef inline Column* changing(Program* lp, i32 number) noexcept nogil:
    if lp.is_trial and not lp.is_logged[number]:
        lp.is_logged[number] = True
        lp.log[lp.logged].column, lp.log[lp.logged].number = lp.columns[number], number
        lp.logged += 1
    return &lp.columns[number]


cdef inline void shift(Program* lp, i32 number, f64 x) noexcept nogil:
    cdef Column* column = changing(lp, number)
    if x != column.x:
        lp.value += column.reduced_cost * (x - column.x)
        add_multiple(lp, number, column.x - x, &lp.shifted)
        column.x = x


cdef void admit(Program* lp, i32 number) noexcept nogil:
    cdef Column* column = &lp.columns[number]
    cdef isize at
    column.reduced_cost = column.cost
    for at in range(WIDTH * number, WIDTH * number + column.entries):
        column.reduced_cost -= lp.entries[at].value * dual(lp, lp.entries[at].row)
    if column.reduced_cost < -lp.dual_tolerance:
        shift(lp, number, column.high)


cdef void close_column(Program* lp, i32 number) noexcept nogil:
    changing(lp, number).high = 0
    if lp.columns[number].place >= 0:
        enlist(&lp.suspects, lp.columns[number].place)
    else:
        shift(lp, number, 0)


cdef inline void move_basics(Program* lp, const Sparse* direction, f64 step) noexcept nogil:
    cdef isize i
    cdef i32 row
    cdef Column* column
    for i in range(direction.count):
        row = direction.index[i]
        if direction.values[row] != 0:
            column = changing(lp, lp.basic[row])
            column.x += step * direction.values[row]
            if column.x < 0 or column.x > column.high:
                enlist(&lp.suspects, row)


cdef inline void apply_shifts(Program* lp) noexcept nogil:
    if lp.shifted.count:
        solve_column(&lp.inverse, &lp.shifted, 1e-5 * lp.tolerance)
        move_basics(lp, &lp.shifted, 1)
        clear(&lp.shifted)


cdef i32 worst_row(Program* lp) noexcept nogil:
    cdef Sparse* suspects = &lp.suspects
    cdef isize i, compared = 0
    cdef i32 row, worst = -1
    cdef f64 fault, largest = -1
    for i in range(suspects.count - 1, -1, -1):
        row = suspects.index[i]
        fault = max(-lp.columns[lp.basic[row]].x,
                    lp.columns[lp.basic[row]].x - lp.columns[lp.basic[row]].high)
        if not fault > lp.tolerance:
            suspects.count -= 1
            suspects.index[i], suspects.listed[row] = suspects.index[suspects.count], False
            continue
        fault = fault * fault / lp.columns[lp.basic[row]].weight
        if fault > largest:
            worst, largest = row, fault
        compared += 1
        if compared == MOST_SUSPECTS:
            break
    return worst


cdef isize list_candidates(Program* lp, i32 row, f64 sign) noexcept nogil:
    """Fill `rates` with a row of the tableau, and list the columns that can mend that row."""
    cdef isize i, count = 0
    cdef i32 at, number
    cdef f64 weight, rate
    cdef const Column* column
    clear(&lp.row)
    add_to(&lp.row, row, sign)
    solve_row(&lp.inverse, &lp.row, NOISE)
    for i in range(lp.row.count):
        weight, at = lp.row.values[lp.row.index[i]], lp.last_entry[lp.row.index[i]]
        while at >= 0 and weight != 0:
            if lp.columns[at // WIDTH].place < 0:
                add_to(&lp.rates, at // WIDTH, weight * lp.entries[at].value)
            at = lp.entries[at].earlier
    lp.effort += lp.rates.count
    for i in range(lp.rates.count):
        number = lp.rates.index[i]
        column, rate = &lp.columns[number], lp.rates.values[number]
        if column.high > 0 and (-rate if column.x > 0 else rate) > LEAST_PIVOT:
            lp.candidates[count] = Candidate(max(column.reduced_cost / rate, 0.0), abs(rate),
                                             number)
            count += 1
    return count


cdef isize choose_entering(Program* lp, isize count, f64 fault, f64 cutoff) noexcept nogil:
    """The long-step ratio test. Candidates before the chosen one go to their other bound."""
    cdef Candidate* candidates = lp.candidates
    cdef isize passed, i, best
    cdef f64 value = lp.value, step = 0
    for passed in range(count):
        best = passed
        for i in range(passed + 1, count):
            if candidates[i].ratio < candidates[best].ratio or (
                    candidates[i].ratio == candidates[best].ratio
                    and candidates[i].rate > candidates[best].rate):
                best = i
        candidates[passed], candidates[best] = candidates[best], candidates[passed]
        value += fault * (candidates[passed].ratio - step)
        if value >= cutoff:
            break
        step = candidates[passed].ratio
        fault -= candidates[passed].rate * lp.columns[candidates[passed].column].high
        if fault <= lp.tolerance:
            return passed
    return -1


cdef f64 update_weights(Program* lp, i32 row, f64 sign) noexcept nogil:
    """Dual steepest edge (Forrest and Goldfarb 1992). Gives the entering column's weight."""
    cdef isize i
    cdef i32 other
    cdef f64 norm = 0, ratio, pivot = lp.work.values[row]
    cdef Column* column
    for i in range(lp.row.count):
        norm += lp.row.values[lp.row.index[i]] * lp.row.values[lp.row.index[i]]
    solve_column(&lp.inverse, &lp.row, NOISE)
    for i in range(lp.work.count):
        other = lp.work.index[i]
        column, ratio = &lp.columns[lp.basic[other]], lp.work.values[other] / pivot
        column.weight = <float>clamp(
            column.weight + ratio * (ratio * norm - 2 * sign * lp.row.values[other]), 1, 1e12)
    return clamp(norm / (pivot * pivot), 0.1, 1e12)


cdef int pivot(Program* lp, f64 cutoff) noexcept nogil:
    apply_shifts(lp)
    cdef i32 row = worst_row(lp), number
    if row < 0:
        return OPTIMAL
    if not has_room(&lp.inverse, lp.rows):
        return UNSTABLE
    cdef Column* leaving = changing(lp, lp.basic[row])
    cdef f64 sign = 1 if leaving.x > 0 else -1, bound = leaving.high if leaving.x > 0 else 0
    cdef isize i, chosen = choose_entering(lp, list_candidates(lp, row, sign),
                                           abs(leaving.x - bound), cutoff)
    if chosen < 0:
        clear(&lp.rates)
        return HOPELESS
    cdef Candidate winner = lp.candidates[chosen]
    add_multiple(lp, winner.column, 1, &lp.work)
    solve_column(&lp.inverse, &lp.work, NOISE)
    if not abs(sign * lp.work.values[row] - lp.rates.values[winner.column]) < 1e-6 * winner.rate:
        clear(&lp.rates)
        clear(&lp.work)
        return UNSTABLE

    if not lp.is_trial:  # a trial is too short to repay this
        lp.columns[winner.column].weight = <float>update_weights(lp, row, sign)
    for i in range(chosen):
        number = lp.candidates[i].column
        shift(lp, number, lp.columns[number].high - lp.columns[number].x)
    apply_shifts(lp)
    cdef Column* entering = changing(lp, winner.column)
    cdef f64 step = (leaving.x - bound) / lp.work.values[row]
    cdef f64 ratio = entering.reduced_cost / lp.rates.values[winner.column]
    move_basics(lp, &lp.work, -step)
    entering.x += step
    lp.value += entering.reduced_cost * step
    for i in range(lp.rates.count):
        number = lp.rates.index[i]
        changing(lp, number).reduced_cost -= ratio * lp.rates.values[number]
    leaving.x, leaving.reduced_cost, leaving.place = bound, -sign * ratio, OUT
    entering.reduced_cost, entering.place = 0, row
    lp.basic[row] = winner.column
    add_eta(&lp.inverse, row, &lp.work)
    clear(&lp.rates)
    clear(&lp.work)
    return PIVOTED


cdef int optimise(Program* lp, Scratch* scratch, f64 deadline) noexcept nogil:
    cdef isize step
    cdef int outcome = PIVOTED, status = INFEASIBLE
    cdef bint doubted
    lp.is_trial = False
    for step in range(20 * lp.rows + 200):
        # A failure is believed only if it comes from a fresh factorisation.
        doubted = outcome != PIVOTED
        if doubted or is_worn(lp):
            refresh(lp)
        outcome = pivot(lp, INFINITY)
        if outcome == OPTIMAL:
            status = OK
        elif step & 63 == 63 and interrupted(scratch):
            status = INTERRUPTED
        if (status != INFEASIBLE or (doubted and outcome != PIVOTED)
                or (step & 63 == 63 and now() > deadline)):
            break
    commit(lp)
    lp.is_trial = True
    return status


cdef bint beats(Program* lp, f64 cutoff) noexcept nogil:
    cdef int outcome = PIVOTED, pivots = 0
    while outcome == PIVOTED and lp.value < cutoff and pivots < TRIAL_PIVOTS:
        outcome = pivot(lp, cutoff)
        pivots += 1
    return outcome == OPTIMAL


cdef void commit(Program* lp) noexcept nogil:
    cdef isize i
    for i in range(lp.logged):
        lp.is_logged[lp.log[i].number] = False
    lp.logged, lp.kept_count, lp.kept_etas, lp.kept_value = 0, lp.count, lp.inverse.count, lp.value


cdef void undo(Program* lp) noexcept nogil:
    cdef isize i, at
    cdef const Record* record
    for i in range(lp.logged):
        record = &lp.log[i]
        lp.columns[record.number], lp.is_logged[record.number] = record.column, False
        if record.column.place >= 0:
            lp.basic[record.column.place] = record.number
    for i in range(lp.count - 1, lp.kept_count - 1, -1):
        for at in range(WIDTH * i, WIDTH * i + lp.columns[i].entries):
            lp.last_entry[lp.entries[at].row] = lp.entries[at].earlier
    keep_etas(&lp.inverse, lp.kept_etas)
    clear(&lp.shifted)
    clear(&lp.suspects)
    lp.logged, lp.count, lp.value = 0, lp.kept_count, lp.kept_value


cdef const i32* compact(Program* lp, isize first) noexcept nogil:
    cdef isize old, at, count = lp.count
    cdef Column column
    for old in range(lp.rows):
        lp.last_entry[old] = -1
    lp.count = 0
    for old in range(count):
        column = lp.columns[old]
        if old >= first and column.high == 0 and column.place < 0:
            continue
        lp.order[old] = add_column(lp, 0, 0, 0)
        for at in range(WIDTH * old, WIDTH * old + column.entries):
            add_entry(lp, lp.entries[at].row, lp.entries[at].value)
        lp.columns[lp.order[old]] = column
        if column.place >= 0:
            lp.basic[column.place] = lp.order[old]
    return lp.order
