/* Finds the places of a short column of values.

   A key holds the leading bits of a value within the column's range, and then its number. Only the
   few values that those bits do not tell apart are looked at again. */
#ifndef NSGA_PLACING_H
#define NSGA_PLACING_H

#include <math.h>

#include "network.h"

enum { CHUNK = 32, MOVES_PER_VALUE = 8 };

/* Also gives the least and the greatest. Four of each let the comparisons overlap. */
static inline void gather_values(const double *column, const ptrdiff_t *offsets, ptrdiff_t count,
                                 double *values, double *least, double *most) {
    double low[4], high[4];
    for (ptrdiff_t k = 0; k < 4; k++) {
        const ptrdiff_t last = count - 1 - k < 0 ? 0 : count - 1 - k;
        low[k] = high[k] = values[last] = column[offsets[last]];
    }
    for (ptrdiff_t i = 0; i + 4 <= count; i += 4)
        for (int k = 0; k < 4; k++) {
            const double value = values[i + k] = column[offsets[i + k]];
            low[k] = low[k] < value ? low[k] : value;
            high[k] = high[k] > value ? high[k] : value;
        }
    *least = low[0], *most = high[0];
    for (int k = 1; k < 4; k++) {
        *least = *least < low[k] ? *least : low[k];
        *most = *most > high[k] ? *most : high[k];
    }
}

/* Sorts order[first:end] into what comes before it by insertion, and returns how many moves
   that took. `lowest` falls to the first position that changed. */
static inline ptrdiff_t insert_values(const double *values, uint16_t *order, ptrdiff_t first, ptrdiff_t end,
                                      ptrdiff_t *lowest) {
    double largest = values[order[first - 1]];
    ptrdiff_t moves = 0;
    for (ptrdiff_t i = first; i < end; i++) {
        const uint16_t number = order[i];
        if (values[number] >= largest) {
            largest = values[number];
            continue;
        }
        ptrdiff_t to = i;
        for (; to > 0 && values[order[to - 1]] > values[number]; to--) order[to] = order[to - 1];
        order[to] = number;
        moves += i - to;
        *lowest = to < *lowest ? to : *lowest;
    }
    return moves;
}

/* Gives equal values the place of the first. Returns whether order[first:end] is sorted.
   `shifted` gets a bit if it is, and holds such values. */
static inline int place_run(const double *values, const uint16_t *order, ptrdiff_t first, ptrdiff_t end,
                            uint16_t *places, ptrdiff_t *shifted) {
    ptrdiff_t place = first ? places[order[first - 1]] : 0, shifts = 0;
    double before = first ? values[order[first - 1]] : -INFINITY;
    for (ptrdiff_t i = first; i < end; i++) {
        const double value = values[order[i]];
        if (value < before) return 0;
        const ptrdiff_t own = i & -(ptrdiff_t)(value > before);
        places[order[i]] = (uint16_t)(place = own > place ? own : place);
        shifts |= i - place;
        before = value;
    }
    *shifted |= shifts;
    return 1;
}

static int place_values(const double *column, const ptrdiff_t *offsets, ptrdiff_t count, void *scratch,
                        uint16_t *restrict order, uint16_t *restrict places) {
    const ptrdiff_t size = nsga_network_size(count);
    const int shift = nsga_highest_bit((uint64_t)size);
    double *values = (double *)scratch, low, high;
    uint32_t *keys = (uint32_t *)(values + size), *sorted = keys + size;
    gather_values(column, offsets, count, values, &low, &high);
    const double factor = low == high ? 1 : (double)(UINT32_MAX >> shift) / (high - low);
    if (!(factor > 0 && factor < INFINITY && high < INFINITY && low > -INFINITY)) return NSGA_UNPLACED;
    for (uint32_t i = 0; i < (uint32_t)count; i++)
        keys[i] = (uint32_t)(int32_t)((values[i] - low) * factor) << shift | i;
    sort_keys(keys, count, sorted);
    for (ptrdiff_t i = 0; i < count; i++) order[i] = (uint16_t)(sorted[i] & (uint32_t)(size - 1));
    ptrdiff_t placed = 0;
    for (; placed + 4 <= count; placed += 4)
        for (int k = 0; k < 4; k++) places[order[placed + k]] = (uint16_t)(placed + k);
    for (; placed < count; placed++) places[order[placed]] = (uint16_t)placed;

    ptrdiff_t moves_left = MOVES_PER_VALUE * count, shifted = 0;
    for (ptrdiff_t first = 1; first < count; first += CHUNK) {
        const ptrdiff_t end = first + CHUNK < count ? first + CHUNK : count;
        uint32_t least_change = UINT32_MAX;
        for (ptrdiff_t i = first; i < end; i++) {
            const uint32_t change = sorted[i] ^ sorted[i - 1];
            least_change = change < least_change ? change : least_change;
        }
        if (least_change >= (uint32_t)size) continue;
        if (place_run(values, order, first, end, places, &shifted)) continue;
        ptrdiff_t from = first;
        if ((moves_left -= insert_values(values, order, first, end, &from)) < 0) return NSGA_UNPLACED;
        place_run(values, order, from, end, places, &shifted);
    }
    return shifted ? NSGA_TIED : NSGA_DISTINCT;
}

#endif
