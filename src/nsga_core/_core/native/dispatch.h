/* Finds the builds of the vector kernels that this processor can run. */
#ifndef NSGA_DISPATCH_H
#define NSGA_DISPATCH_H

#include "platform.h"
#include "vectors.h"

extern const nsga_kernels nsga_kernels_portable, nsga_kernels_avx2, nsga_kernels_neon;

static inline const nsga_kernels *nsga_avx2_kernels(void) {
#if defined(NSGA_BUILT_AVX2) && defined(_MSC_VER)
    int info[4];
    __cpuid(info, 1);
    if (!(info[2] & (1 << 27)) || (_xgetbv(0) & 6) != 6) return NULL;
    __cpuidex(info, 7, 0);
    if (info[1] & (1 << 5)) return &nsga_kernels_avx2;
#elif defined(NSGA_BUILT_AVX2)
    if (__builtin_cpu_supports("avx2")) return &nsga_kernels_avx2;
#endif
    return NULL;
}

/* Every AArch64 processor has NEON. */
static inline const nsga_kernels *nsga_neon_kernels(void) {
#ifdef NSGA_BUILT_NEON
    return &nsga_kernels_neon;
#else
    return NULL;
#endif
}

#endif
