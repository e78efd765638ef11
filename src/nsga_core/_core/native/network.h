/* Batcher's (1968) bitonic sorting network on 32-bit keys. It has no branch to mispredict.

   The sorted order runs down the lanes: with V vectors, key number e is lane e / V of vector
   e % V. All but six of the stages then compare whole vectors, and need no shuffle. */
#ifndef NSGA_NETWORK_H
#define NSGA_NETWORK_H

#include "lanes.h"
#include "vectors.h"

static inline void exchange(wide *low, wide *high) {
    wide least = wide_min32(*low, *high);
    *high = wide_max32(*low, *high);
    *low = least;
}

/* The first `depth` stages of merging each run of `size` vectors, done in registers.
   A merge of two sorted halves starts by comparing mirror images. */
NSGA_INLINE void merge_stages(uint32_t *keys, ptrdiff_t vectors, ptrdiff_t size, int depth, int mirrored) {
    const int held = 1 << depth, half = held / 2;
    const ptrdiff_t step = 8 * (size >> depth);
    for (uint32_t *run = keys; run < keys + 8 * vectors; run += 8 * size) {
        for (ptrdiff_t j = 0; j < step; j += 8) {
            uint32_t *low = run + j, *high = run + half * step + (mirrored ? step - 8 - j : j);
            wide x[8];
            for (int t = 0; t < half; t++) {
                x[t] = wide_load(low + t * step);
                x[half + t] = wide_load(high + t * step);
            }
            for (int t = 0; t < half; t++) exchange(x + t, x + (mirrored ? held - 1 - t : half + t));
            for (int t = 0; t < held; t++) if (depth == 3 && !(t & 2)) exchange(x + t, x + t + 2);
            for (int t = 0; t < held; t++) if (depth >= 2 && !(t & 1)) exchange(x + t, x + t + 1);
            for (int t = 0; t < half; t++) {
                wide_store(low + t * step, x[t]);
                wide_store(high + t * step, x[half + t]);
            }
        }
    }
}

static void finish_merge(uint32_t *keys, ptrdiff_t vectors, ptrdiff_t size) {
    for (; size >= 8; size /= 8) merge_stages(keys, vectors, size, 3, 0);
    if (size == 4) merge_stages(keys, vectors, 4, 2, 0);
    if (size == 2) merge_stages(keys, vectors, 2, 1, 0);
}

NSGA_INLINE wide exchange_lanes(wide a, int bit) {
    wide b = wide_swap32(a, bit);
    return wide_blend32(wide_min32(a, b), wide_max32(a, b), bit);
}

/* Merges each two sorted groups of `lanes` lanes. */
NSGA_INLINE void merge_lanes(uint32_t *keys, ptrdiff_t vectors, int lanes) {
    for (uint32_t *first = keys, *last = keys + 8 * (vectors - 1); first < last; first += 8, last -= 8) {
        wide low = wide_load(first), high = wide_swap32(wide_load(last), 2 * lanes - 1);
        exchange(&low, &high);
        wide a = wide_blend32(low, high, lanes);
        wide b = wide_swap32(wide_blend32(high, low, lanes), 2 * lanes - 1);
        if (lanes > 2) a = exchange_lanes(a, 2), b = exchange_lanes(b, 2);
        if (lanes > 1) a = exchange_lanes(a, 1), b = exchange_lanes(b, 1);
        wide_store(first, a);
        wide_store(last, b);
    }
    finish_merge(keys, vectors, vectors);
}

/* Both arrays have room for nsga_network_size(count). `keys` is spoilt. */
static void sort_keys(uint32_t *restrict keys, ptrdiff_t count, uint32_t *restrict sorted) {
    const ptrdiff_t vectors = nsga_network_size(count) / 8;
    memset(keys + count, 0xFF, (size_t)(8 * vectors - count) * sizeof *keys);
    merge_stages(keys, vectors, 2, 1, 1);
    merge_stages(keys, vectors, 4, 2, 1);
    for (ptrdiff_t size = 8; size <= vectors; size *= 2) {
        merge_stages(keys, vectors, size, 3, 1);
        finish_merge(keys, vectors, size / 8);
    }
    merge_lanes(keys, vectors, 1);
    merge_lanes(keys, vectors, 2);
    merge_lanes(keys, vectors, 4);
    for (ptrdiff_t i = 0; i < vectors; i++)
        for (int lane = 0; lane < 8; lane++) sorted[lane * vectors + i] = keys[8 * i + lane];
}

#endif
