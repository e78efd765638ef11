/* The NH hash of UMAC (Black et al. 1999) over doubles, with -0.0 counted as 0.0. */
#ifndef NSGA_HASHING_H
#define NSGA_HASHING_H

#include <stddef.h>

#include "platform.h"

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define NSGA_SSE2 1
#endif

static inline uint64_t nsga_hash(const double *values, const uint64_t *keys, ptrdiff_t count) {
    uint64_t total = 0;
    ptrdiff_t i = 0;
#ifdef NSGA_SSE2 /* compilers spend three multiplications where this needs one */
    __m128i sums = _mm_setzero_si128();
    for (; i + 2 <= count; i += 2) {
        __m128i bits = _mm_castpd_si128(_mm_add_pd(_mm_loadu_pd(values + i), _mm_setzero_pd()));
        bits = _mm_add_epi64(bits, _mm_loadu_si128((const __m128i *)(keys + i)));
        sums = _mm_add_epi64(sums, _mm_mul_epu32(bits, _mm_srli_epi64(bits, 32)));
    }
    _mm_storel_epi64((__m128i *)&total, _mm_add_epi64(sums, _mm_unpackhi_epi64(sums, sums)));
#endif
    for (; i < count; i++) {
        uint64_t bits = nsga_bits_of(values[i] + 0.0) + keys[i];
        total += (bits & 0xFFFFFFFFu) * (bits >> 32);
    }
    return total;
}

#endif
