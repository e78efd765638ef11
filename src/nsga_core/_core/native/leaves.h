/* The leaves of divide and conquer, which ranks the largest inputs. */
#ifndef NSGA_LEAVES_H
#define NSGA_LEAVES_H

#include "lanes.h"
#include "vectors.h"

typedef struct { uint64_t word[8]; } mask512;

static inline const int32_t *row_of(const nsga_points *points, int32_t point) {
    return points->rows + point * points->stride;
}

static inline int nowhere_above(const int32_t *a, const int32_t *b, ptrdiff_t stride) {
    int above = quad_exceeds(quad_load(a), quad_load(b));
    for (ptrdiff_t c = 4; c < stride; c += 4) above |= quad_exceeds(quad_load(a + c), quad_load(b + c));
    return !above;
}

static void bounds(const nsga_points *points, const int32_t *members, ptrdiff_t count,
                   int32_t *low, int32_t *high) {
    for (ptrdiff_t c = 0; c < points->stride; c += 4) {
        quad least = quad_load(row_of(points, members[0]) + c), most = least;
        for (ptrdiff_t i = 1; i < count; i++) {
            quad values = quad_load(row_of(points, members[i]) + c);
            least = quad_min(least, values);
            most = quad_max(most, values);
        }
        quad_store(low + c, least);
        quad_store(high + c, most);
    }
}

static ptrdiff_t keep_inside(const nsga_points *shared, int32_t *members, ptrdiff_t count,
                             const int32_t *low, const int32_t *high) {
    const nsga_points points = *shared;
    ptrdiff_t kept = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        int32_t member = members[i];
        const int32_t *row = row_of(&points, member);
        members[i] = members[kept];
        members[kept] = member;
        kept += nowhere_above(low, row, points.stride) & nowhere_above(row, high, points.stride);
    }
    return kept;
}

/* The largest of `next_rank` over the first `count` points that are nowhere above `row`.
   Later entries of `next_rank` are still zero, so whole vectors may be read. */
static inline int32_t rank_after(const int32_t *columns, const int32_t *next_rank, ptrdiff_t count,
                                 const int32_t *row, ptrdiff_t width) {
    wide best = wide_fill32(0);
    for (ptrdiff_t j = 0; j < count; j += 32) {
        wide ranks[4];
        for (int k = 0; k < 4; k++) ranks[k] = wide_load(next_rank + j + 8 * k);
        for (ptrdiff_t c = 0; c < width; c++) {
            const wide own = wide_fill32((uint32_t)row[c]);
            const int32_t *others = columns + c * NSGA_RUN + j;
            for (int k = 0; k < 4; k++)
                ranks[k] = wide_unless_above32(ranks[k], wide_load(others + 8 * k), own);
        }
        best = wide_max32(best, wide_max32(wide_max32(ranks[0], ranks[1]), wide_max32(ranks[2], ranks[3])));
    }
    int32_t largest[8];
    for (int bit = 4; bit; bit /= 2) best = wide_max32(best, wide_swap32(best, bit));
    wide_store(largest, best);
    return largest[0];
}

static void rank_run(const nsga_points *points, ptrdiff_t first, ptrdiff_t count, int32_t *columns) {
    const ptrdiff_t width = points->width, stride = points->stride;
    const int32_t *rows = points->rows + first * stride;
    int32_t *rank = points->rank + first, *next_rank = columns + width * NSGA_RUN;
    memset(columns, 0, (size_t)(width + 1) * NSGA_RUN * sizeof *columns);
    for (ptrdiff_t i = 0; i < count; i++)
        for (ptrdiff_t c = 0; c < width; c++) columns[c * NSGA_RUN + i] = rows[i * stride + c];
    for (ptrdiff_t i = 0; i < count; i++) {
        int32_t found = rank_after(columns, next_rank, i, rows + i * stride, width);
        rank[i] = found > rank[i] ? found : rank[i];
        next_rank[i] = rank[i] + 1;
    }
}

/* Maps an axis onto levels without reversing any order, so that a mask can hold a source too
   many but never one too few. */
typedef struct { int32_t column, low, high; uint64_t factor; } scale;

static inline scale scale_of(nsga_axis axis) {
    scale s = {axis.column, axis.low - 1, axis.high + 1, 0};
    s.factor = ((uint64_t)NSGA_LEVELS << 32) / (uint64_t)((int64_t)s.high - s.low + 1);
    return s;
}

static inline unsigned level_of(scale s, const int32_t *row) {
    int32_t value = row[s.column];
    value = value < s.low ? s.low : value;
    value = value > s.high ? s.high : value;
    return (unsigned)((uint64_t)(value - s.low) * s.factor >> 32);
}

/* masks[level] gets a bit for each source at or below that level. */
static void fill_masks(const nsga_points *shared, const int32_t *sources, ptrdiff_t count, scale s,
                       mask512 *masks) {
    const nsga_points points = *shared;
    memset(masks, 0, NSGA_LEVELS * sizeof *masks);
    for (ptrdiff_t i = 0; i < count; i++)
        masks[level_of(s, row_of(&points, sources[i]))].word[i >> 6] |= (uint64_t)1 << (i & 63);
    wide low = wide_load(masks->word), high = wide_load(masks->word + 4);
    for (int level = 1; level < NSGA_LEVELS; level++) {
        wide_store(masks[level].word, low = wide_or(low, wide_load(masks[level].word)));
        wide_store(masks[level].word + 4, high = wide_or(high, wide_load(masks[level].word + 4)));
    }
}

/* Candidates come by falling rank, so the first that passes the exact test decides. */
static inline void raise_one(const nsga_points *points, const int32_t *sources, wide low, wide high,
                             int32_t target) {
    mask512 words;
    wide_store(words.word, low);
    wide_store(words.word + 4, high);
    for (unsigned filled = wide_filled_words(low) | wide_filled_words(high) << 4; filled; filled &= filled - 1) {
        int w = nsga_lowest_bit(filled);
        for (uint64_t word = words.word[w]; word; word &= word - 1) {
            int32_t source = sources[64 * w + nsga_lowest_bit(word)];
            if (nowhere_above(row_of(points, source), row_of(points, target), points->stride)) {
                int32_t above = points->rank[source] + 1, own = points->rank[target];
                points->rank[target] = above > own ? above : own;
                return;
            }
        }
    }
}

static void raise_ranks(const nsga_points *shared, const int32_t *sources, ptrdiff_t source_count,
                        const int32_t *targets, ptrdiff_t target_count,
                        const nsga_axis *axes, int axis_count, void *scratch) {
    const nsga_points points = *shared;
    mask512 *table = (mask512 *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63);
    int32_t *waiting = (int32_t *)(table + NSGA_MAX_AXES * NSGA_LEVELS);
    uint8_t *levels = (uint8_t *)(waiting + target_count);
    scale scales[NSGA_MAX_AXES];

    for (int a = 0; a < axis_count; a++) {
        const scale s = scales[a] = scale_of(axes[a]);
        for (ptrdiff_t t = 0; t < target_count; t++)
            levels[t * axis_count + a] = (uint8_t)level_of(s, row_of(&points, targets[t]));
    }
    for (ptrdiff_t t = 0; t < target_count; t++) waiting[t] = (int32_t)t;

    for (ptrdiff_t first = 0; first < source_count; first += NSGA_BLOCK) {
        const int32_t *block = sources + first;
        const int32_t top_rank = points.rank[block[0]];
        ptrdiff_t size = source_count - first < NSGA_BLOCK ? source_count - first : NSGA_BLOCK;
        ptrdiff_t kept = 0;
        for (ptrdiff_t i = 0; i < target_count; i++) {
            waiting[kept] = waiting[i];
            kept += points.rank[targets[waiting[i]]] <= top_rank;
        }
        if (!(target_count = kept)) return;

        for (int a = 0; a < axis_count; a++)
            fill_masks(&points, block, size, scales[a], table + a * NSGA_LEVELS);
        for (ptrdiff_t i = 0; i < target_count; i++) {
            const uint8_t *level = levels + (ptrdiff_t)waiting[i] * axis_count;
            wide low = wide_load(table[level[0]].word), high = wide_load(table[level[0]].word + 4);
            for (int a = 1; a < axis_count; a++) {
                const mask512 *mask = table + a * NSGA_LEVELS + level[a];
                low = wide_and(low, wide_load(mask->word));
                high = wide_and(high, wide_load(mask->word + 4));
            }
            if (wide_any(wide_or(low, high))) raise_one(&points, block, low, high, targets[waiting[i]]);
        }
    }
}

#endif
