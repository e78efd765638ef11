/* The vector kernels of ranking. Their results are exact, so every build agrees. */
#ifndef NSGA_VECTORS_H
#define NSGA_VECTORS_H

#include <stddef.h>
#include <stdint.h>

enum {
    NSGA_NETWORK_MOST = 4096,  /* values that the sorting network takes */
    NSGA_BITSET_BLOCK = 255    /* points that rank_by_bitsets settles in one call */
};

/* Values stay unplaced if they are infinite or too unevenly spread, and need another sort. */
enum { NSGA_DISTINCT, NSGA_TIED, NSGA_UNPLACED };

enum {
    NSGA_BLOCK = 512,    /* sources that share one table of masks */
    NSGA_LEVELS = 64,    /* masks per objective in that table */
    NSGA_MAX_AXES = 16,  /* objectives that get masks; the exact test covers the rest */
    NSGA_RUN = 128       /* points that are ranked by comparing all pairs */
};

/* Distinct points in lexicographic order. A row holds the integer places of a point in every
   objective but the first, padded with zeros to a multiple of four. */
typedef struct {
    const int32_t *rows;
    ptrdiff_t stride, width;
    int32_t *rank;
} nsga_points;

/* An objective that still separates sources from targets, and the range in which it does. */
typedef struct { int32_t column, low, high; } nsga_axis;

typedef struct {
    /* Sorts column[offsets[i]], which hold no NaN, into a stable `order`, and gives each value its
       place: the number of smaller ones. `scratch` has room for 2 * nsga_network_size(count) doubles. */
    int (*place_values)(const double *column, const ptrdiff_t *offsets, ptrdiff_t count, void *scratch,
                        uint16_t *order, uint16_t *places);
    /* Settles the ranks of the first block of `waiting` points, and lifts the others above it.
       They are distinct and in lexicographic order. `columns` holds the places of `total` points in
       every objective but the first. `rank` holds lower bounds.
       `scratch` has room for (width + 1) * nsga_bitset_bytes(total). */
    void (*rank_by_bitsets)(const uint16_t *columns, ptrdiff_t width, ptrdiff_t total,
                            const uint16_t *waiting, ptrdiff_t count, uint16_t *rank, void *scratch);

    void (*bounds)(const nsga_points *, const int32_t *members, ptrdiff_t count,
                   int32_t *low, int32_t *high);
    /* Moves the members that lie within [low, high] to the front, and counts them. */
    ptrdiff_t (*keep_inside)(const nsga_points *, int32_t *members, ptrdiff_t count,
                             const int32_t *low, const int32_t *high);
    /* Settles the ranks of up to NSGA_RUN consecutive points among themselves.
       `columns` has room for NSGA_RUN * (width + 1) values. */
    void (*rank_run)(const nsga_points *, ptrdiff_t first, ptrdiff_t count, int32_t *columns);
    /* Lifts each target above its best-ranked dominator. Sources come by falling rank.
       `scratch` has room for nsga_leaf_bytes(target_count). */
    void (*raise_ranks)(const nsga_points *, const int32_t *sources, ptrdiff_t source_count,
                        const int32_t *targets, ptrdiff_t target_count,
                        const nsga_axis *axes, int axis_count, void *scratch);
} nsga_kernels;

static inline ptrdiff_t nsga_network_size(ptrdiff_t count) {
    ptrdiff_t size = 32;
    while (size < count) size *= 2;
    return size;
}

static inline size_t nsga_bitset_bytes(ptrdiff_t total) {
    return (NSGA_BITSET_BLOCK + 1) * (32 + 2) + (size_t)total + 8;
}

static inline size_t nsga_leaf_bytes(ptrdiff_t targets) {
    return 64 + NSGA_MAX_AXES * NSGA_LEVELS * (NSGA_BLOCK / 8) + (size_t)targets * (NSGA_MAX_AXES + 4);
}

#endif
