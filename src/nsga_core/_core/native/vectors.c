/* See vectors.h. Compiled once for each instruction set, under the name VECTOR_KERNELS. */
#include "bitsets.h"
#include "leaves.h"
#include "placing.h"

const nsga_kernels VECTOR_KERNELS = {
    place_values, rank_by_bitsets, bounds, keep_inside, rank_run, raise_ranks,
};
