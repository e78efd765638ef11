/* Short vectors: AVX2 intrinsics where enabled, else plain loops that compilers vectorise. */
#ifndef NSGA_LANES_H
#define NSGA_LANES_H

#include <stdint.h>
#include <string.h>

typedef struct { uint64_t word[8]; } mask512;

#ifdef __AVX2__
#include <immintrin.h>

typedef __m128i quad;
static inline quad quad_load(const int32_t *p) { return _mm_loadu_si128((const quad *)p); }
static inline void quad_store(int32_t *p, quad a) { _mm_storeu_si128((quad *)p, a); }
static inline quad quad_min(quad a, quad b) { return _mm_min_epi32(a, b); }
static inline quad quad_max(quad a, quad b) { return _mm_max_epi32(a, b); }
static inline int quad_exceeds(quad a, quad b) { return _mm_movemask_epi8(_mm_cmpgt_epi32(a, b)); }

typedef __m256i octet;
static inline octet octet_load(const int32_t *p) { return _mm256_loadu_si256((const octet *)p); }
static inline octet octet_fill(int32_t x) { return _mm256_set1_epi32(x); }
static inline octet octet_max(octet a, octet b) { return _mm256_max_epi32(a, b); }
static inline octet octet_zero_where_above(octet x, octet a, octet b) {
    return _mm256_andnot_si256(_mm256_cmpgt_epi32(a, b), x);
}
static inline int32_t octet_largest(octet a) {
    quad x = _mm_max_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    x = _mm_max_epi32(x, _mm_shuffle_epi32(x, 0x4E));
    return _mm_cvtsi128_si32(_mm_max_epi32(x, _mm_shuffle_epi32(x, 0xB1)));
}

typedef struct { __m256i low, high; } bits;
static inline bits bits_load(const mask512 *m) {
    bits x = {_mm256_load_si256((const __m256i *)m), _mm256_load_si256((const __m256i *)m + 1)};
    return x;
}
static inline void bits_store(mask512 *m, bits a) {
    _mm256_storeu_si256((__m256i *)m, a.low);
    _mm256_storeu_si256((__m256i *)m + 1, a.high);
}
static inline bits bits_and(bits a, bits b) {
    bits x = {_mm256_and_si256(a.low, b.low), _mm256_and_si256(a.high, b.high)};
    return x;
}
static inline bits bits_or(bits a, bits b) {
    bits x = {_mm256_or_si256(a.low, b.low), _mm256_or_si256(a.high, b.high)};
    return x;
}
static inline int bits_any(bits a) {
    __m256i either = _mm256_or_si256(a.low, a.high);
    return !_mm256_testz_si256(either, either);
}
/* One bit for each word that is not zero. */
static inline unsigned bits_filled_words(bits a) {
    __m256i zero = _mm256_setzero_si256();
    int low = _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(a.low, zero)));
    int high = _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(a.high, zero)));
    return (unsigned)(low | high << 4) ^ 0xFFu;
}

#else
#define EACH(count) for (int i = 0; i < (count); i++)

typedef struct { int32_t lane[4]; } quad;
static inline quad quad_load(const int32_t *p) { quad x; EACH(4) x.lane[i] = p[i]; return x; }
static inline void quad_store(int32_t *p, quad a) { EACH(4) p[i] = a.lane[i]; }
static inline quad quad_min(quad a, quad b) {
    EACH(4) a.lane[i] = a.lane[i] < b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}
static inline quad quad_max(quad a, quad b) {
    EACH(4) a.lane[i] = a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}
static inline int quad_exceeds(quad a, quad b) {
    int any = 0;
    EACH(4) any |= a.lane[i] > b.lane[i];
    return any;
}

typedef mask512 bits;
static inline bits bits_load(const mask512 *m) { return *m; }
static inline void bits_store(mask512 *m, bits a) { *m = a; }
static inline bits bits_and(bits a, bits b) { EACH(8) a.word[i] &= b.word[i]; return a; }
static inline bits bits_or(bits a, bits b) { EACH(8) a.word[i] |= b.word[i]; return a; }
static inline int bits_any(bits a) {
    uint64_t any = 0;
    EACH(8) any |= a.word[i];
    return any != 0;
}
static inline unsigned bits_filled_words(bits a) {
    unsigned filled = 0;
    EACH(8) filled |= (unsigned)(a.word[i] != 0) << i;
    return filled;
}
#endif

#endif
