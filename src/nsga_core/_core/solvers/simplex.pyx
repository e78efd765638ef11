from libc.math cimport INFINITY

from nsga_core._core.deadline cimport Deadline, is_expired
from nsga_core._core.maths cimport clamp
from nsga_core._core.solvers.basis_inverse cimport (
    Sparse, add_eta, add_to, clear, enlist, has_room, keep_etas, solve_column, solve_row,
)
from nsga_core._core.solvers.factorisation cimport factor
from nsga_core._core.solvers.sparse_program cimport (
    LEAST_PIVOT, NOISE, OUT, WIDTH, Candidate, Column, Program, Record, add_column, add_entry,
    add_multiple, dual, needs_refactoring,
)
from nsga_core._core.solvers.status cimport (
    CUT_OFF, ITERATION_LIMIT, NO_SOLUTION, OPTIMAL, STOPPED, SolverStatus,
)
from nsga_core._core.types cimport f64, i32, isize, u8

# What a pivot can end in.
cdef enum:
    PIVOTED
    SOLVED
    DUAL_UNBOUNDED  # or the dual bound reaches the cutoff
    UNSTABLE

cdef enum:
    TRIAL_PIVOTS = 60
    MOST_COMPARED = 200  # infeasible rows, for one pivot
    PIVOTS_PER_ROW = 20  # these two make the iteration limit
    EXTRA_PIVOTS = 200

cdef f64 SHIFT_NOISE = 1e-5  # as a share of the tolerance on x
cdef f64 PIVOT_TOLERANCE = 1e-6  # how far a pivot may differ between its row and its column
cdef f64 LEAST_WEIGHT = 0.1, MOST_WEIGHT = 1e12


cdef void reset(Program* lp) noexcept nogil:
    commit(lp)
    lp.rows = lp.count = 0


cdef i32 add_row(Program* lp, isize key, f64 rhs, f64 slack_cost, f64 slack_high) noexcept nogil:
    cdef i32 row = add_column(lp, key, slack_cost, slack_high)
    lp.rhs[row], lp.last_entry[row], lp.rows = rhs, -1, row + 1
    add_entry(lp, row, 1)
    return row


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
    solve_column(&lp.inverse, &lp.shifted, SHIFT_NOISE * lp.tolerance)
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
        solve_column(&lp.inverse, &lp.shifted, SHIFT_NOISE * lp.tolerance)
        move_basics(lp, &lp.shifted, 1)
        clear(&lp.shifted)


cdef i32 worst_row(Program* lp) noexcept nogil:
    cdef Sparse* suspects = &lp.suspects
    cdef isize i, compared = 0
    cdef i32 row, worst = -1
    cdef f64 violation, largest = -1
    for i in range(suspects.count - 1, -1, -1):
        row = suspects.index[i]
        violation = max(-lp.columns[lp.basic[row]].x,
                        lp.columns[lp.basic[row]].x - lp.columns[lp.basic[row]].high)
        if not violation > lp.tolerance:
            suspects.count -= 1
            suspects.index[i], suspects.listed[row] = suspects.index[suspects.count], False
            continue
        violation = violation * violation / lp.columns[lp.basic[row]].weight
        if violation > largest:
            worst, largest = row, violation
        compared += 1
        if compared == MOST_COMPARED:
            break
    return worst


cdef isize list_candidates(Program* lp, i32 row, f64 sign) noexcept nogil:
    """Fill `rates` with a row of the tableau, and list the columns that can repair that row."""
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


cdef isize choose_entering(Program* lp, isize count, f64 violation, f64 cutoff) noexcept nogil:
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
        value += violation * (candidates[passed].ratio - step)
        if value >= cutoff:
            break
        step = candidates[passed].ratio
        violation -= candidates[passed].rate * lp.columns[candidates[passed].column].high
        if violation <= lp.tolerance:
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
            column.weight + ratio * (ratio * norm - 2 * sign * lp.row.values[other]), 1,
            MOST_WEIGHT)
    return clamp(norm / (pivot * pivot), LEAST_WEIGHT, MOST_WEIGHT)


cdef int pivot(Program* lp, f64 cutoff) noexcept nogil:
    apply_shifts(lp)
    cdef i32 row = worst_row(lp), number
    if row < 0:
        return SOLVED
    if not has_room(&lp.inverse, lp.rows):
        return UNSTABLE
    cdef Column* leaving = changing(lp, lp.basic[row])
    cdef f64 sign = 1 if leaving.x > 0 else -1, bound = leaving.high if leaving.x > 0 else 0
    cdef isize i, chosen = choose_entering(lp, list_candidates(lp, row, sign),
                                           abs(leaving.x - bound), cutoff)
    if chosen < 0:
        clear(&lp.rates)
        return DUAL_UNBOUNDED
    cdef Candidate winner = lp.candidates[chosen]
    add_multiple(lp, winner.column, 1, &lp.work)
    solve_column(&lp.inverse, &lp.work, NOISE)
    cdef f64 error = abs(sign * lp.work.values[row] - lp.rates.values[winner.column])
    if not error < PIVOT_TOLERANCE * winner.rate:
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


cdef SolverStatus optimise(Program* lp, Deadline* deadline) noexcept nogil:
    cdef isize step
    cdef int outcome = PIVOTED
    cdef SolverStatus status = ITERATION_LIMIT
    cdef bint is_retry
    lp.is_trial = False
    for step in range(PIVOTS_PER_ROW * lp.rows + EXTRA_PIVOTS):
        # A failure is believed only if it comes from a fresh factorisation.
        is_retry = outcome != PIVOTED
        if is_retry or needs_refactoring(lp):
            refresh(lp)
        outcome = pivot(lp, INFINITY)
        if outcome == SOLVED:
            status = OPTIMAL
        elif is_retry and outcome == DUAL_UNBOUNDED:
            status = NO_SOLUTION
        elif step & 63 == 63 and is_expired(deadline):
            status = STOPPED
        if status != ITERATION_LIMIT or (is_retry and outcome == UNSTABLE):
            break
    commit(lp)
    lp.is_trial = True
    return status


cdef SolverStatus reoptimise(Program* lp, f64 cutoff) noexcept nogil:
    cdef int outcome = PIVOTED, pivots = 0
    while outcome == PIVOTED and lp.value < cutoff and pivots < TRIAL_PIVOTS:
        outcome = pivot(lp, cutoff)
        pivots += 1
    if outcome == SOLVED:
        return OPTIMAL
    return CUT_OFF if outcome == DUAL_UNBOUNDED or lp.value >= cutoff else ITERATION_LIMIT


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
