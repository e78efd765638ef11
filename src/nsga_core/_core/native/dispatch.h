/* Finds the AVX2 block kernels, where they were built and the processor can run them. */
#ifndef NSGA_DISPATCH_H
#define NSGA_DISPATCH_H

#include "blocks.h"
#include "platform.h"

static inline const nsga_blocks *nsga_vector_blocks(void) {
#ifdef NSGA_BUILT_AVX2
    extern const nsga_blocks nsga_blocks_avx2;
#ifdef _MSC_VER
    int info[4];
    __cpuid(info, 1);
    if (!(info[2] & (1 << 27)) || (_xgetbv(0) & 6) != 6) return NULL;
    __cpuidex(info, 7, 0);
    if (info[1] & (1 << 5)) return &nsga_blocks_avx2;
#else
    if (__builtin_cpu_supports("avx2")) return &nsga_blocks_avx2;
#endif
#endif
    return NULL;
}

#endif
