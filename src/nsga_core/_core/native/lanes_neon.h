/* The operations of lanes_portable.h in NEON, for little-endian AArch64. */
#include <arm_neon.h>

typedef int32x4_t quad;
static inline quad quad_load(const int32_t *p) { return vld1q_s32(p); }
static inline void quad_store(int32_t *p, quad a) { vst1q_s32(p, a); }
static inline quad quad_min(quad a, quad b) { return vminq_s32(a, b); }
static inline quad quad_max(quad a, quad b) { return vmaxq_s32(a, b); }
static inline int quad_exceeds(quad a, quad b) { return vmaxvq_u32(vcgtq_s32(a, b)) != 0; }

typedef struct { uint32x4_t low, high; } wide;
static inline wide wide_of(uint32x4_t low, uint32x4_t high) { wide x = {low, high}; return x; }
#define ON_HALVES(name, half) \
    static inline wide name(wide a, wide b) { return wide_of(half(a.low, b.low), half(a.high, b.high)); }

static inline wide wide_load(const void *p) {
    const uint8_t *bytes = (const uint8_t *)p;
    return wide_of(vreinterpretq_u32_u8(vld1q_u8(bytes)), vreinterpretq_u32_u8(vld1q_u8(bytes + 16)));
}
static inline void wide_store(void *p, wide a) {
    vst1q_u8((uint8_t *)p, vreinterpretq_u8_u32(a.low));
    vst1q_u8((uint8_t *)p + 16, vreinterpretq_u8_u32(a.high));
}
static inline wide wide_fill32(uint32_t x) { return wide_of(vdupq_n_u32(x), vdupq_n_u32(x)); }
static inline wide wide_fill8(uint8_t x) { return wide_fill32(x * 0x01010101u); }
static inline wide wide_fill16(uint16_t x) { return wide_fill32(x * 0x00010001u); }

static inline uint32x4_t half_add16(uint32x4_t a, uint32x4_t b) {
    return vreinterpretq_u32_u16(vaddq_u16(vreinterpretq_u16_u32(a), vreinterpretq_u16_u32(b)));
}
static inline uint32x4_t half_max16(uint32x4_t a, uint32x4_t b) {
    return vreinterpretq_u32_u16(vmaxq_u16(vreinterpretq_u16_u32(a), vreinterpretq_u16_u32(b)));
}
static inline uint32x4_t half_excess8(uint32x4_t a, uint32x4_t b) {
    return vreinterpretq_u32_u8(vqsubq_u8(vreinterpretq_u8_u32(a), vreinterpretq_u8_u32(b)));
}
static inline uint32x4_t half_where_zero16(uint32x4_t test, uint32x4_t x) {
    return vandq_u32(vreinterpretq_u32_u16(vceqzq_u16(vreinterpretq_u16_u32(test))), x);
}
ON_HALVES(wide_and, vandq_u32)
ON_HALVES(wide_or, vorrq_u32)
ON_HALVES(wide_min32, vminq_u32)
ON_HALVES(wide_max32, vmaxq_u32)
ON_HALVES(wide_add16, half_add16)
ON_HALVES(wide_max16, half_max16)
ON_HALVES(wide_excess8, half_excess8)
ON_HALVES(wide_where_zero16, half_where_zero16)
#undef ON_HALVES

static inline wide wide_swap32(wide a, int bits) {
    if (bits & 4) a = wide_of(a.high, a.low);
    if (bits & 2) a = wide_of(vextq_u32(a.low, a.low, 2), vextq_u32(a.high, a.high, 2));
    if (bits & 1) a = wide_of(vrev64q_u32(a.low), vrev64q_u32(a.high));
    return a;
}
static inline wide wide_blend32(wide a, wide b, int bit) {
    static const uint32_t from_b[2][4] = {{0, ~0u, 0, ~0u}, {0, 0, ~0u, ~0u}};
    if (bit == 4) return wide_of(a.low, b.high);
    uint32x4_t mask = vld1q_u32(from_b[bit - 1]);
    return wide_of(vbslq_u32(mask, b.low, a.low), vbslq_u32(mask, b.high, a.high));
}
static inline wide wide_unless_above32(wide x, wide a, wide b) {
    return wide_of(vandq_u32(x.low, vcleq_u32(a.low, b.low)), vandq_u32(x.high, vcleq_u32(a.high, b.high)));
}
static inline unsigned wide_filled_words(wide a) {
    static const uint32_t bits[4] = {1, 2, 4, 8};
    const uint32x4_t words = vpmaxq_u32(a.low, a.high);
    return vaddvq_u32(vandq_u32(vtstq_u32(words, words), vld1q_u32(bits)));
}
static inline int wide_any(wide a) { return vmaxvq_u32(vorrq_u32(a.low, a.high)) != 0; }
