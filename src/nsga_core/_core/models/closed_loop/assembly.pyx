# The default search. Scouts fill a stock of good solutions for each period, and children are put
# together from those.
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from nsga_core._core.maths cimport clamp, exp_of, log_of
from nsga_core._core.models.closed_loop.network cimport (
    SCORES, Data, Network, amount_of, arc_of, genome_size, score_block, tally_size,
)
from nsga_core._core.models.closed_loop.shipping cimport begin_period, set_weights
from nsga_core._core.models.closed_loop.siting cimport (
    Siting, descend, open_by_slopes, open_like, take_siting, write_solution,
)
from nsga_core._core.random cimport Random, Stream, below, mix, next_bits, stream_from, uniform
from nsga_core._core.team cimport Team, claim, run_team
from nsga_core._core.types cimport INTERRUPTED, NO_MEMORY, OK, f64, i32, isize, now, u64
from nsga_core._core.workspace cimport (
    Scratch, Workspace, interrupted, raise_for, release, take, take_zeros,
)

cdef enum:
    SWEEPS = 6
    BLENDS = 2

# The weight of the other objectives when one is sought alone, and at the least otherwise.
cdef f64 TIE_BREAK = 1e-6, LEAST_WEIGHT = 2e-3

# For each period `room` blocks, and as many marks in each of `objectives` + 2 rows: the
# objectives, minimised; a hash of the openings; and when the block was last chosen.
cdef struct Shelves:
    const Data* data
    isize objectives
    isize room
    isize score[SCORES]
    f64 sign[SCORES]
    f64 scale[SCORES]  # makes the front about 1 wide in each objective
    f64* blocks
    f64* marks
    f64* counts
    f64 clock

cdef struct Scouting:
    Shelves* shelves
    const f64* genomes
    isize rows
    isize searched
    isize trials
    u64 seed
    f64 deadline
    int threads

# A child seeks the nearest plan to an aim beyond the front. `gap` is how far it is behind that.
cdef struct Child:
    f64* genome
    f64 gap[SCORES]
    f64 pull
    f64* values  # by period and objective
    i32* chosen  # by period: the block from the stock, or -1 for the genome's own
    f64* tally
    f64* misses
    i32* slot_of  # by arc; 0 between uses


cdef inline isize count_at(const Shelves* shelves, isize period) noexcept nogil:
    return <isize>clamp(shelves.counts[period], 0, shelves.room)


cdef inline f64* marks_at(const Shelves* shelves, isize period, isize row) noexcept nogil:
    return shelves.marks + (period * (shelves.objectives + 2) + row) * shelves.room


cdef inline f64* block_at(const Shelves* shelves, isize period, isize entry) noexcept nogil:
    return shelves.blocks + (period * shelves.room + entry) * shelves.data.block


cdef f64 design_of(const Data* data, const f64* block) noexcept nogil:
    cdef u64 total = 0
    cdef isize f
    for f in range(data.facilities):
        total += mix(f + 1) if block[f] > 0.5 else 0
    return <f64>(total >> 11)


cdef bint measure(const Shelves* shelves, isize period, const f64* block, f64* tally,
                  f64* values) noexcept nogil:
    """Whether the block is feasible."""
    cdef f64 scores[SCORES]
    cdef f64 violation = score_block(shelves.data, period, block, tally, scores)
    cdef isize k
    for k in range(shelves.objectives):
        values[k] = shelves.sign[k] * scores[shelves.score[k]]
    return violation == 0


cdef void offer(Shelves* shelves, isize period, const f64* block, f64* tally) noexcept nogil:
    """A block that another beats may still be of use in a blend, unless their openings agree."""
    cdef isize e, k, m = shelves.objectives, count = count_at(shelves, period)
    cdef f64 values[SCORES]
    if not measure(shelves, period, block, tally, values) and count:
        return
    cdef f64 design = design_of(shelves.data, block), lead
    cdef f64* used = marks_at(shelves, period, m + 1)
    cdef isize place = count, oldest = 0
    cdef bint wins, loses, is_alike
    for e in range(count):
        wins = loses = False
        for k in range(m):
            lead = marks_at(shelves, period, k)[e] - values[k]
            wins |= lead > 1e-12 * fabs(values[k])
            loses |= lead < -1e-12 * fabs(values[k])
        is_alike = marks_at(shelves, period, m)[e] == design
        if not wins and (is_alike or count == shelves.room):
            return
        if not loses and (is_alike or count == shelves.room):
            place = e
        oldest = e if used[e] < used[oldest] else oldest
    place = oldest if place == shelves.room else place
    shelves.counts[period] = max(count, place + 1)
    memcpy(block_at(shelves, period, place), block, shelves.data.block * sizeof(f64))
    for k in range(m):
        marks_at(shelves, period, k)[place] = values[k]
    marks_at(shelves, period, m)[place], used[place] = design, shelves.clock


cdef isize lightest(const Shelves* shelves, isize period, const f64* weights) noexcept nogil:
    cdef isize e, k, best = 0
    cdef f64 total, least = INFINITY
    for e in range(count_at(shelves, period)):
        total = 0
        for k in range(shelves.objectives):
            total += weights[k] * shelves.scale[k] * marks_at(shelves, period, k)[e]
        if total < least:
            least, best = total, e
    return best


cdef void find_scales(Shelves* shelves) noexcept nogil:
    """From the plans that are best in one objective, which are also marked to stay in stock."""
    cdef isize period, e, k, goal, m = shelves.objectives
    cdef f64 weights[SCORES]
    cdef f64 payoff[SCORES][SCORES]
    cdef f64 low, high
    for k in range(m):
        high = 0
        for period in range(shelves.data.periods):
            for e in range(count_at(shelves, period)):
                high = max(high, fabs(marks_at(shelves, period, k)[e]))
        shelves.scale[k] = 1 / high if high > 1e-100 else 1
    for goal in range(m):
        for k in range(m):
            weights[k], payoff[k][goal] = 1 if k == goal else 1e-8, 0
        for period in range(shelves.data.periods):
            e = lightest(shelves, period, weights)
            marks_at(shelves, period, m + 1)[e] = shelves.clock + 1
            for k in range(m):
                payoff[k][goal] += marks_at(shelves, period, k)[e]
    for k in range(m):
        low = high = payoff[k][0]
        for goal in range(m):
            low, high = min(low, payoff[k][goal]), max(high, payoff[k][goal])
        shelves.scale[k] = 1 / max(high - low, 1e-4 / shelves.scale[k])


cdef void read_weights(const Shelves* shelves, const f64* genome, f64* weights) noexcept nogil:
    cdef const f64* genes = genome + shelves.data.periods * shelves.data.block
    cdef isize k
    cdef f64 total = 0
    for k in range(shelves.objectives):
        weights[k] = clamp(genes[k], 0, 1) + TIE_BREAK
        total += weights[k]
    for k in range(shelves.objectives):
        weights[k] /= total


# Scouts.

cdef void aim_siting(Siting* siting, const Shelves* shelves, const f64* genome) noexcept nogil:
    cdef f64 weights[SCORES]
    cdef f64 by_score[SCORES]
    cdef isize k
    read_weights(shelves, genome, weights)
    memset(by_score, 0, sizeof(by_score))
    for k in range(shelves.objectives):
        by_score[shelves.score[k]] = weights[k] * shelves.sign[k] * shelves.scale[k]
    set_weights(&siting.shipping, by_score)


cdef void scout_period(const Scouting* job, Siting* siting, isize period, f64 deadline, f64* block,
                       f64* tally) noexcept nogil:
    cdef Shelves* shelves = job.shelves
    cdef const Data* data = shelves.data
    cdef const f64* genome
    cdef const f64* own
    cdef Stream* stream = &siting.stream
    cdef isize row
    cdef f64 scores[SCORES]
    cdef f64 draw, stop = now() + (deadline - now()) / 3
    siting.stream = stream_from(job.seed + mix(period))
    begin_period(&siting.shipping, period)
    for row in range(job.searched, job.rows):
        if now() > stop or siting.status != OK:
            break
        genome = job.genomes + row * genome_size(data)
        aim_siting(siting, shelves, genome)
        # With few periods, openings that no weights favour make up much of the front.
        open_like(siting, genome + period * data.block,
                  below(stream, 3) if below(stream, data.periods) == 0 else 0)
        write_solution(siting, block)
        offer(shelves, period, block, tally)
    # A descent that is cut short is worth little. So scouts take turns from a random one until
    # the time is up. Only the very first ones, each of which the stock needs, share it evenly.
    cdef bint is_first = not count_at(shelves, period)
    cdef isize turn, first = below(stream, job.searched)
    for turn in range(job.searched):
        if (now() > deadline and count_at(shelves, period)) or siting.status != OK:
            break
        stop = now() + (deadline - now()) / (job.searched - turn if is_first else 1)
        row = (first + turn) % job.searched
        genome, draw = job.genomes + row * genome_size(data), uniform(stream)
        own = genome + period * data.block
        aim_siting(siting, shelves, genome)
        if score_block(data, period, own, tally, scores) > 0 or is_first:
            open_by_slopes(siting, 0, stop)
        elif draw < 0.2:
            open_by_slopes(siting, uniform(stream), stop)
        elif draw < 0.3:  # periods share their fixed and transport costs
            open_like(siting, genome + below(stream, data.periods) * data.block, 0)
        elif draw < 0.6:
            open_like(siting, own, 0)
        else:
            open_like(siting, own, 1 + below(stream, 3))
            descend(siting, job.trials, stop)
            write_solution(siting, block)
            offer(shelves, period, block, tally)
        descend(siting, job.trials, stop)
        write_solution(siting, block)
        offer(shelves, period, block, tally)


cdef int scout_periods(Team* team, Scratch* scratch) noexcept nogil:
    cdef const Scouting* job = <Scouting*>team.job
    cdef const Data* data = job.shelves.data
    cdef int mark = scratch.used
    cdef Siting siting
    cdef isize period, turns
    take_siting(scratch, data, &siting)
    cdef f64* block = <f64*>take(scratch, data.block, sizeof(f64))
    cdef f64* tally = <f64*>take(scratch, tally_size(data), sizeof(f64))
    if scratch.failed:
        return release(scratch, mark, NO_MEMORY)
    while siting.status == OK:
        period = claim(team)
        if period < 0:
            break
        turns = (data.periods - period + job.threads - 1) // job.threads
        scout_period(job, &siting, period, now() + (job.deadline - now()) / turns, block, tally)
    return release(scratch, mark, siting.status)


# Children.

cdef inline f64 miss_of(f64 gap, f64 pull) noexcept nogil:
    """Falling short of the aim counts squared. `pull` rewards going beyond it too."""
    return gap * (0.5 * (gap + fabs(gap)) + 2 * pull)


cdef void choose(const Shelves* shelves, Child* child, isize period, isize entry) noexcept nogil:
    cdef f64* values = child.values + period * SCORES
    cdef isize k
    child.chosen[period] = <i32>entry
    for k in range(shelves.objectives):
        child.gap[k] += shelves.scale[k] * (marks_at(shelves, period, k)[entry] - values[k])
        values[k] = marks_at(shelves, period, k)[entry]


cdef bint rechoose(const Shelves* shelves, Child* child, isize period) noexcept nogil:
    cdef isize e, k, best = -1, count = count_at(shelves, period)
    cdef const f64* marks
    cdef f64* misses = child.misses
    cdef f64 rest, scale, pull = child.pull, least = -1e-13
    memset(misses, 0, count * sizeof(f64))
    for k in range(shelves.objectives):
        marks, scale = marks_at(shelves, period, k), shelves.scale[k]
        rest = child.gap[k] - scale * child.values[period * SCORES + k]
        least += miss_of(child.gap[k], pull)
        for e in range(count):
            misses[e] += miss_of(rest + scale * marks[e], pull)
    for e in range(count):
        if misses[e] < least:
            least, best = misses[e], e
    if best < 0 or best == child.chosen[period]:
        return False
    choose(shelves, child, period, best)
    return True


cdef bint mix_flows(const Data* data, f64* block, const f64* other, f64 share,
                    i32* slot_of) noexcept nogil:
    """Move a block's flows part of the way to another's, if the slots suffice."""
    cdef f64* arcs = block + data.facilities
    cdef f64* amounts = arcs + data.slots
    cdef const f64* more = other + data.facilities
    cdef isize slot, arc, free = 0, vacant = 0
    for slot in range(data.slots):
        if amounts[slot] > 0:
            slot_of[arc_of(data, arcs[slot])] = <i32>(slot + 1)
        else:
            free += 1
    for slot in range(data.slots):
        free -= more[data.slots + slot] > 0 and not slot_of[arc_of(data, more[slot])]
    for slot in range(data.slots if free >= 0 else 0):
        arc = arc_of(data, more[slot])
        if more[data.slots + slot] > 0:
            if not slot_of[arc]:
                while amounts[vacant] > 0:
                    vacant += 1
                arcs[vacant], amounts[vacant], slot_of[arc] = arc, 0, <i32>(vacant + 1)
                vacant += 1
            amounts[slot_of[arc] - 1] += share / (1 - share) * more[data.slots + slot]
    for slot in range(data.slots):
        slot_of[arc_of(data, arcs[slot])] = 0
        amounts[slot] = amount_of(amounts[slot]) * (1 - share if free >= 0 else 1)
    return free >= 0


cdef bint blend(const Shelves* shelves, Child* child) noexcept nogil:
    """Between two solutions with the same openings lie others, which fill the front."""
    cdef const Data* data = shelves.data
    cdef isize period, e, k, best = -1, best_period = 0, m = shelves.objectives
    cdef f64 step[SCORES]
    cdef f64 design, slope, curve, share, gain, best_share = 0, most = 1e-9
    cdef const f64* designs
    for period in range(data.periods):
        designs = marks_at(shelves, period, m)
        design = design_of(data, child.genome + period * data.block)
        for e in range(count_at(shelves, period)):
            if designs[e] != design:
                continue
            slope = curve = gain = 0
            for k in range(m):
                step[k] = shelves.scale[k] * (
                    marks_at(shelves, period, k)[e] - child.values[period * SCORES + k])
                slope += step[k] * (max(child.gap[k], 0.0) + child.pull)
                curve += step[k] * step[k] if child.gap[k] + max(step[k], 0.0) > 0 else 0
            if not 1e-3 * curve < -slope < 0.999 * curve:
                continue
            share = -slope / curve
            for k in range(m):
                gain += (miss_of(child.gap[k], child.pull)
                         - miss_of(child.gap[k] + share * step[k], child.pull))
            if gain > most:
                most, best, best_period, best_share = gain, e, period, share
    if best < 0 or not mix_flows(data, child.genome + best_period * data.block,
                                 block_at(shelves, best_period, best), best_share, child.slot_of):
        return False
    marks_at(shelves, best_period, m + 1)[best] = shelves.clock
    for k in range(m):
        gain = best_share * (
            marks_at(shelves, best_period, k)[best] - child.values[best_period * SCORES + k])
        child.values[best_period * SCORES + k] += gain
        child.gap[k] += shelves.scale[k] * gain
    return True


cdef void draw_aim(const Shelves* shelves, Child* child, const f64* weights,
                   Stream* stream) noexcept nogil:
    """Ahead of the plan along its weights, and some way to the side."""
    cdef f64 ahead = exp_of(-3 * uniform(stream)), aside = 0.5 * exp_of(-3 * uniform(stream))
    cdef f64 mean = 0
    cdef isize k
    for k in range(shelves.objectives):
        child.gap[k] = aside * (2 * uniform(stream) - 1)
        mean += child.gap[k] / shelves.objectives
    for k in range(shelves.objectives):
        child.gap[k] += ahead * weights[k] - mean
    child.pull = LEAST_WEIGHT * ahead


cdef void assemble_child(const Shelves* shelves, Child* child, isize goal, bint is_fresh,
                         Stream* stream) noexcept nogil:
    """With a `goal` from 0, the child seeks that objective alone. A fresh one has no parent."""
    cdef const Data* data = shelves.data
    cdef f64* genes = child.genome + data.periods * data.block
    cdef f64 weights[SCORES]
    cdef f64* values
    cdef f64 lead, total = 0
    cdef isize period, k, entry, quiet = 0, sweeps = SWEEPS, m = shelves.objectives
    for k in range(m if goal >= 0 or is_fresh else 0):
        genes[k] = k == goal if goal >= 0 else -log_of(uniform(stream)) / 10  # evenly spread
    read_weights(shelves, child.genome, weights)
    memset(child.gap, 0, sizeof(child.gap))
    for period in range(data.periods):
        child.chosen[period], values = -1, child.values + period * SCORES
        if is_fresh or not measure(shelves, period, child.genome + period * data.block,
                                   child.tally, values):
            memset(values, 0, m * sizeof(f64))
            choose(shelves, child, period, lightest(shelves, period, weights))
        elif goal >= 0:
            entry, lead = lightest(shelves, period, weights), 0
            for k in range(m):
                lead += weights[k] * shelves.scale[k] * (
                    values[k] - marks_at(shelves, period, k)[entry])
            if lead >= 0:
                choose(shelves, child, period, entry)
    if goal < 0:
        period = below(stream, data.periods)
        # A blend may be on the front though neither of its ends is. More periods hide such gaps.
        if is_fresh and uniform(stream) * data.periods < 0.5:
            choose(shelves, child, period, below(stream, count_at(shelves, period)))
            sweeps = 0
        draw_aim(shelves, child, weights, stream)
        for _ in range(sweeps * data.periods):
            quiet = 1 if rechoose(shelves, child, period) else quiet + 1
            period = (period + 1) % data.periods
            if quiet == data.periods:
                break
    for period in range(data.periods):
        if child.chosen[period] >= 0:
            memcpy(child.genome + period * data.block,
                   block_at(shelves, period, child.chosen[period]), data.block * sizeof(f64))
            values = marks_at(shelves, period, m + 1) + child.chosen[period]
            values[0] = max(values[0], shelves.clock)
    if goal >= 0:
        return
    for _ in range(BLENDS):
        if not blend(shelves, child):
            break
    for k in range(m):
        genes[k] = max(child.gap[k], 0.0) + child.pull
        total += genes[k]
    for k in range(m):
        genes[k] /= total


cdef class Stock:
    """A view of the arrays in which a run keeps each period's solutions."""

    cdef Shelves shelves
    cdef object arrays

    def __init__(self, Network network not None, scores, signs, f64[:, :, ::1] blocks not None,
                 f64[:, :, ::1] marks not None, f64[::1] counts not None):
        """`counts` has one for each period, and then the clock, which this moves on."""
        cdef Shelves* shelves = &self.shelves
        cdef isize k
        self.arrays = network, blocks, marks, counts
        shelves.data, shelves.objectives, shelves.room = &network.data, len(scores), blocks.shape[1]
        for k in range(shelves.objectives):
            shelves.score[k], shelves.sign[k] = scores[k], signs[k]
        shelves.blocks, shelves.marks = &blocks[0, 0, 0], &marks[0, 0, 0]
        shelves.counts = &counts[0]
        counts[network.data.periods] += 1
        shelves.clock = counts[network.data.periods]

    def scout(self, Workspace workspace not None, u64 seed, const f64[:, ::1] genomes not None, *,
              isize searched, isize trials, f64 seconds, int threads):
        """Solve each period for each genome's weights. Only the first ones search openings."""
        cdef Scouting job = Scouting(
            &self.shelves, &genomes[0, 0], genomes.shape[0], min(searched, genomes.shape[0]),
            trials, seed, now() + min(seconds, 1e9), threads)
        cdef int status
        with nogil:
            find_scales(&self.shelves)
            status = run_team(&workspace.scratch, scout_periods, &job, self.shelves.data.periods,
                              threads)
        raise_for(status)

    def assemble(self, Workspace workspace not None, Random random not None,
                 f64[:, ::1] genomes not None, isize extremes, f64 fresh_share,
                 f64 seconds):
        """Remake the genomes, of which the first seek one objective each. Returns how many."""
        cdef Shelves* shelves = &self.shelves
        cdef const Data* data = shelves.data
        cdef Scratch* scratch = &workspace.scratch
        cdef int mark = scratch.used
        cdef Child child
        cdef isize row = 0, turn = below(&random.stream, shelves.objectives)
        cdef f64 deadline = now() + seconds
        child.values = <f64*>take(scratch, data.periods * SCORES, sizeof(f64))
        child.chosen = <i32*>take(scratch, data.periods, sizeof(i32))
        child.tally = <f64*>take(scratch, tally_size(data), sizeof(f64))
        child.misses = <f64*>take(scratch, shelves.room, sizeof(f64))
        child.slot_of = <i32*>take_zeros(scratch, data.arcs, sizeof(i32))
        cdef int status = NO_MEMORY if scratch.failed else OK
        with nogil:
            find_scales(shelves)
            while status == OK and row < genomes.shape[0] and (
                    row <= extremes or now() < deadline):
                child.genome = &genomes[row, 0]
                assemble_child(shelves, &child,
                               (turn + row) % shelves.objectives if row < extremes else -1,
                               row >= extremes and uniform(&random.stream) < fresh_share,
                               &random.stream)
                row, status = row + 1, INTERRUPTED if interrupted(scratch) else OK
        raise_for(release(scratch, mark, status))
        return row


def exchange_periods(Random random not None, Network network not None,
                     f64[:, ::1] genomes not None, const i32[::1] pairs not None):
    """Each period changes sides with probability one half, and takes its share of the weights."""
    cdef const Data* data = &network.data
    cdef isize p, period, i, exchanged
    cdef f64* a
    cdef f64* b
    cdef f64 step
    with nogil:
        for p in range(pairs.shape[0]):
            a, b, exchanged = &genomes[2 * pairs[p], 0], &genomes[2 * pairs[p] + 1, 0], 0
            for period in range(data.periods):
                if next_bits(&random.stream) >> 63:
                    exchanged += 1
                    for i in range(period * data.block, (period + 1) * data.block):
                        a[i], b[i] = b[i], a[i]
            for i in range(data.periods * data.block, genome_size(data)):
                step = (b[i] - a[i]) * exchanged / data.periods
                a[i], b[i] = a[i] + step, b[i] - step
