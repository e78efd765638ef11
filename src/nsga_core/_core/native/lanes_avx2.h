/* The operations of lanes_portable.h in AVX2. */
#include <immintrin.h>

typedef __m128i quad;
static inline quad quad_load(const int32_t *p) { return _mm_loadu_si128((const quad *)p); }
static inline void quad_store(int32_t *p, quad a) { _mm_storeu_si128((quad *)p, a); }
static inline quad quad_min(quad a, quad b) { return _mm_min_epi32(a, b); }
static inline quad quad_max(quad a, quad b) { return _mm_max_epi32(a, b); }
static inline int quad_exceeds(quad a, quad b) { return _mm_movemask_epi8(_mm_cmpgt_epi32(a, b)); }

typedef __m256i wide;
static inline wide wide_load(const void *p) { return _mm256_loadu_si256((const wide *)p); }
static inline void wide_store(void *p, wide a) { _mm256_storeu_si256((wide *)p, a); }
static inline wide wide_fill32(uint32_t x) { return _mm256_set1_epi32((int32_t)x); }
static inline wide wide_fill8(uint8_t x) { return _mm256_set1_epi8((char)x); }
static inline wide wide_fill16(uint16_t x) { return _mm256_set1_epi16((short)x); }
static inline wide wide_add16(wide a, wide b) { return _mm256_add_epi16(a, b); }
static inline wide wide_and(wide a, wide b) { return _mm256_and_si256(a, b); }
static inline wide wide_or(wide a, wide b) { return _mm256_or_si256(a, b); }
static inline wide wide_min32(wide a, wide b) { return _mm256_min_epu32(a, b); }
static inline wide wide_max32(wide a, wide b) { return _mm256_max_epu32(a, b); }
static inline wide wide_max16(wide a, wide b) { return _mm256_max_epu16(a, b); }
static inline wide wide_excess8(wide a, wide b) { return _mm256_subs_epu8(a, b); }
static inline wide wide_where_zero16(wide test, wide x) {
    return wide_and(_mm256_cmpeq_epi16(test, _mm256_setzero_si256()), x);
}
static inline wide wide_swap32(wide a, int bits) {
    if (bits & 4) a = _mm256_permute2x128_si256(a, a, 1);
    switch (bits & 3) {
    case 1: return _mm256_shuffle_epi32(a, 0xB1);
    case 2: return _mm256_shuffle_epi32(a, 0x4E);
    case 3: return _mm256_shuffle_epi32(a, 0x1B);
    default: return a;
    }
}
static inline wide wide_blend32(wide a, wide b, int bit) {
    return bit == 1 ? _mm256_blend_epi32(a, b, 0xAA)
         : bit == 2 ? _mm256_blend_epi32(a, b, 0xCC) : _mm256_blend_epi32(a, b, 0xF0);
}
static inline wide wide_unless_above32(wide x, wide a, wide b) {
    return _mm256_andnot_si256(_mm256_cmpgt_epi32(a, b), x);
}
static inline unsigned wide_filled_words(wide a) {
    wide empty = _mm256_cmpeq_epi64(a, _mm256_setzero_si256());
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(empty)) ^ 15;
}
static inline int wide_any(wide a) { return !_mm256_testz_si256(a, a); }
