/* Ranks points a block at a time, on their exact places. Time is O(MN²/256), with few branches.

   A block is ranked by comparing all its pairs, and then lifts every later point. For that, its
   members each get a bit, by falling rank, and a table gives the members at or below each place
   of each objective. The lowest bit that is in all of a point's entries is its best dominator. */
#ifndef NSGA_BITSETS_H
#define NSGA_BITSETS_H

#include "lanes.h"
#include "network.h"
#include "vectors.h"

enum { SLOTS = NSGA_BITSET_BLOCK + 1, NOBODY = NSGA_BITSET_BLOCK, TILE = 32, BATCH = 128 };

/* A level is a place among the block's members alone, which fits a byte. */
typedef struct {
    const uint16_t *columns;
    ptrdiff_t width, total, padded_total;
    uint64_t (*masks)[4];  /* SLOTS for each objective: the members at or below each level */
    uint8_t *own_levels;   /* SLOTS for each objective: each member's level */
    uint8_t *tiles;        /* the same, with the two halves of each TILE members interleaved */
    uint8_t *levels;       /* for each objective and each place: how many members are not above */
} block_tables;

static inline void add_up_bytes(uint8_t *bytes, ptrdiff_t count) {
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    for (ptrdiff_t i = 1; i < count; i++) bytes[i] = (uint8_t)(bytes[i] + bytes[i - 1]);
#else
    const uint64_t ones = 0x0101010101010101;
    uint64_t before = 0, word;
    for (ptrdiff_t i = 0; i < count; i += 8) {
        memcpy(&word, bytes + i, 8);
        word *= ones;
        const uint64_t sums = word + before * ones;
        before += word >> 56;
        memcpy(bytes + i, &sums, 8);
    }
#endif
}

static void find_levels(block_tables t, const uint16_t *members, ptrdiff_t size, int places_fit) {
    for (ptrdiff_t c = 0; c < t.width; c++) {
        const uint16_t *places = t.columns + c * t.total;
        uint8_t *restrict own = t.own_levels + c * SLOTS, *restrict tiles = t.tiles + c * SLOTS;
        uint8_t *restrict levels = t.levels + c * t.padded_total;
        memset(own, 0, SLOTS);
        if (places_fit) {
            for (ptrdiff_t i = 0; i < size; i++) own[i] = (uint8_t)places[members[i]];
        } else {
            memset(levels, 0, (size_t)t.padded_total);
            for (ptrdiff_t i = 0; i < size; i++) levels[places[members[i]]]++;
            add_up_bytes(levels, t.padded_total);
            for (ptrdiff_t i = 0; i < size; i++) own[i] = levels[places[members[i]]];
        }
        for (ptrdiff_t start = 0; start < size; start += TILE)
            for (int i = 0; i < TILE / 2; i++) {
                tiles[start + 2 * i] = own[start + i];
                tiles[start + 2 * i + 1] = own[start + TILE / 2 + i];
            }
    }
}

/* Four members from `source` on lift the tile's members that they dominate. A member of the tile
   itself also lifts earlier ones, but their ranks are final by then, and are not read again. */
NSGA_INLINE void lift_tile(block_tables t, ptrdiff_t source, ptrdiff_t start, int is_inside, uint16_t *ranks,
                           wide *first, wide *second) {
    static const uint8_t even[33] = {255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255,
                                     0, 255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255};
    wide excess[4];
    for (int k = 0; k < 4; k++)
        excess[k] = wide_excess8(wide_fill8(t.own_levels[source + k]), wide_load(t.tiles + start));
    for (ptrdiff_t c = SLOTS; c < t.width * SLOTS; c += SLOTS) {
        const wide tile = wide_load(t.tiles + c + start);
        for (int k = 0; k < 4; k++)
            excess[k] = wide_or(excess[k], wide_excess8(wide_fill8(t.own_levels[c + source + k]), tile));
    }
    for (int k = 0; k < 4; k++) {
        uint16_t so_far[TILE], rank = ranks[source + k];
        if (is_inside) {
            wide_store(so_far, *first);
            wide_store(so_far + TILE / 2, *second);
            rank = ranks[source + k] = so_far[source + k - start];
        }
        const wide above = wide_add16(wide_fill16(rank), wide_fill16(1));
        *first = wide_max16(*first, wide_where_zero16(wide_and(excess[k], wide_load(even)), above));
        *second = wide_max16(*second, wide_where_zero16(wide_and(excess[k], wide_load(even + 1)), above));
    }
}

static void rank_block(block_tables t, ptrdiff_t size, uint16_t *ranks) {
    for (ptrdiff_t start = 0; start < size; start += TILE) {
        wide first = wide_load(ranks + start), second = wide_load(ranks + start + TILE / 2);
        for (ptrdiff_t i = 0; i < start; i += 4) lift_tile(t, i, start, 0, ranks, &first, &second);
        for (ptrdiff_t i = start; i < start + TILE && i < size; i += 4)
            lift_tile(t, i, start, 1, ranks, &first, &second);
    }
}

/* `above` gets the rank that each bit lifts to. The last bit is in every mask, and lifts to 0. */
static void fill_tables(block_tables t, const uint16_t *ranks, uint16_t *above) {
    uint32_t keys[SLOTS], sorted[SLOTS], differs = 0;
    for (uint32_t i = 0; i < NOBODY; i++) {
        keys[i] = sorted[i] = (uint32_t)(UINT16_MAX - ranks[i]) << 8 | i;
        differs |= (uint32_t)(ranks[i] ^ ranks[0]);
    }
    if (differs) sort_keys(keys, NOBODY, sorted);
    for (int bit = 0; bit < NOBODY; bit++) above[bit] = (uint16_t)(UINT16_MAX + 1 - (sorted[bit] >> 8));
    above[NOBODY] = 0;
    for (ptrdiff_t c = 0; c < t.width; c++) {
        uint64_t (*masks)[4] = t.masks + c * SLOTS;
        const uint8_t *own = t.own_levels + c * SLOTS;
        memset(masks, 0, SLOTS * sizeof *masks);
        masks[0][3] = (uint64_t)1 << 63;
        for (int word = 0; word < 4; word++) {
            const uint32_t *member = sorted + 64 * word, *end = member + 64 - (word == 3);
            for (uint64_t bit = 1; member < end; member++, bit += bit) masks[own[*member & 0xFF]][word] |= bit;
        }
        wide so_far = wide_fill32(0);
        for (int level = 0; level < SLOTS; level += 4)
            for (int k = 0; k < 4; k++)
                wide_store(masks + level + k, so_far = wide_or(so_far, wide_load(masks + level + k)));
    }
}

/* Narrows the dominators of some points by the objectives from `c` on, `step` of them. */
NSGA_INLINE void narrow(block_tables t, ptrdiff_t c, int step, int is_first, const uint16_t *points,
                        ptrdiff_t count, wide *dominators) {
    const uint64_t (*masks)[4] = (const uint64_t (*)[4])t.masks + c * SLOTS;
    const uint16_t *places[3];
    const uint8_t *levels[3];
    for (int k = 0; k < step; k++)
        places[k] = t.columns + (c + k) * t.total, levels[k] = t.levels + (c + k) * t.padded_total;
    for (ptrdiff_t i = 0; i < count; i++) {
        wide found = wide_load(masks + levels[0][places[0][points[i]]]);
        for (int k = 1; k < step; k++)
            found = wide_and(found, wide_load(masks + k * SLOTS + levels[k][places[k][points[i]]]));
        dominators[i] = is_first ? found : wide_and(found, dominators[i]);
    }
}

/* Drops the points that have no dominator left. */
static inline ptrdiff_t keep_dominated(uint16_t *points, ptrdiff_t count, wide *dominators) {
    static const uint64_t members[4] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX >> 1};
    ptrdiff_t kept = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        const wide found = dominators[i];
        dominators[kept] = found;
        points[kept] = points[i];
        kept += wide_any(wide_and(found, wide_load(members)));
    }
    return kept;
}

/* In batches and short loops, whose loads do not wait for each other. */
static void lift_later(block_tables t, const uint16_t *later, ptrdiff_t total, const uint16_t *above,
                       uint16_t *restrict rank) {
    wide dominators[BATCH];
    uint16_t points[BATCH];
    for (ptrdiff_t first = 0; first < total; first += BATCH) {
        ptrdiff_t count = total - first < BATCH ? total - first : BATCH, c = (t.width + 2) % 3 + 1;
        memcpy(points, later + first, (size_t)count * sizeof *points);
        if (c == 1) narrow(t, 0, 1, 1, points, count, dominators);
        if (c == 2) narrow(t, 0, 2, 1, points, count, dominators);
        if (c == 3) narrow(t, 0, 3, 1, points, count, dominators);
        for (; c < t.width; c += 3) {
            narrow(t, c, 3, 0, points, count, dominators);
            if (c >= 4) count = keep_dominated(points, count, dominators);
        }
        for (ptrdiff_t i = 0; i < count; i++) {
            const uint16_t lifted = above[wide_lowest_bit(dominators + i)], own = rank[points[i]];
            rank[points[i]] = lifted > own ? lifted : own;
        }
    }
}

static void rank_by_bitsets(const uint16_t *columns, ptrdiff_t width, ptrdiff_t total, const uint16_t *waiting,
                            ptrdiff_t count, uint16_t *rank, void *scratch) {
    block_tables t = {columns, width, total, (total + 7) & ~(ptrdiff_t)7, NULL, NULL, NULL, NULL};
    t.masks = (uint64_t (*)[4])(((uintptr_t)scratch + 63) & ~(uintptr_t)63);
    t.own_levels = (uint8_t *)(t.masks + width * SLOTS);
    t.tiles = t.own_levels + width * SLOTS;
    t.levels = t.tiles + width * SLOTS;

    const ptrdiff_t size = count < NOBODY ? count : NOBODY;
    uint16_t ranks[SLOTS] = {0}, above[SLOTS];
    find_levels(t, waiting, size, count == size && total <= SLOTS);
    for (ptrdiff_t i = 0; i < size; i++) ranks[i] = rank[waiting[i]];
    rank_block(t, size, ranks);
    for (ptrdiff_t i = 0; i < size; i++) rank[waiting[i]] = ranks[i];
    if (count == size) return;
    fill_tables(t, ranks, above);
    lift_later(t, waiting + size, count - size, above, rank);
}

#endif
