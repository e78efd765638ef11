/* The vector leaves of the ranking kernel. They see integers only, so every build agrees. */
#ifndef NSGA_BLOCKS_H
#define NSGA_BLOCKS_H

#include <stddef.h>
#include <stdint.h>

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
    void (*bounds)(const nsga_points *, const int32_t *members, ptrdiff_t count,
                   int32_t *low, int32_t *high);
    /* Moves the members that lie within [low, high] to the front, and counts them. */
    ptrdiff_t (*keep_inside)(const nsga_points *, int32_t *members, ptrdiff_t count,
                             const int32_t *low, const int32_t *high);
    /* Settles the ranks of up to NSGA_RUN consecutive points among themselves.
       `columns` has room for NSGA_RUN * (width + 1) values. */
    void (*rank_run)(const nsga_points *, ptrdiff_t first, ptrdiff_t count, int32_t *columns);
    /* Lifts each target above its best-ranked dominator. Sources come by falling rank.
       `scratch` has room for nsga_scratch_bytes(target_count). */
    void (*raise_ranks)(const nsga_points *, const int32_t *sources, ptrdiff_t source_count,
                        const int32_t *targets, ptrdiff_t target_count,
                        const nsga_axis *axes, int axis_count, void *scratch);
} nsga_blocks;

static inline size_t nsga_scratch_bytes(ptrdiff_t targets) {
    return 64 + NSGA_MAX_AXES * NSGA_LEVELS * (NSGA_BLOCK / 8) + (size_t)targets * (NSGA_MAX_AXES + 4);
}

extern const nsga_blocks nsga_blocks_portable;

#endif
