/* Plain loops, which define what each operation of lanes.h does. */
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
/* Not zero if a lane of `a` is above that of `b`. */
static inline int quad_exceeds(quad a, quad b) {
    int any = 0;
    EACH(4) any |= a.lane[i] > b.lane[i];
    return any;
}

typedef union { uint8_t u8[32]; uint16_t u16[16]; uint32_t u32[8]; uint64_t u64[4]; } wide;
static inline wide wide_load(const void *p) { wide x; memcpy(&x, p, 32); return x; }
static inline void wide_store(void *p, wide a) { memcpy(p, &a, 32); }
static inline wide wide_fill32(uint32_t x) { wide a; EACH(8) a.u32[i] = x; return a; }
static inline wide wide_fill8(uint8_t x) { wide a; EACH(32) a.u8[i] = x; return a; }
static inline wide wide_fill16(uint16_t x) { wide a; EACH(16) a.u16[i] = x; return a; }
static inline wide wide_add16(wide a, wide b) { EACH(16) a.u16[i] = (uint16_t)(a.u16[i] + b.u16[i]); return a; }
static inline wide wide_and(wide a, wide b) { EACH(4) a.u64[i] &= b.u64[i]; return a; }
static inline wide wide_or(wide a, wide b) { EACH(4) a.u64[i] |= b.u64[i]; return a; }
static inline wide wide_min32(wide a, wide b) {
    EACH(8) a.u32[i] = a.u32[i] < b.u32[i] ? a.u32[i] : b.u32[i];
    return a;
}
static inline wide wide_max32(wide a, wide b) {
    EACH(8) a.u32[i] = a.u32[i] > b.u32[i] ? a.u32[i] : b.u32[i];
    return a;
}
static inline wide wide_max16(wide a, wide b) {
    EACH(16) a.u16[i] = a.u16[i] > b.u16[i] ? a.u16[i] : b.u16[i];
    return a;
}
/* By how much each byte of `a` is above that of `b`, or 0. */
static inline wide wide_excess8(wide a, wide b) {
    EACH(32) a.u8[i] = (uint8_t)(a.u8[i] > b.u8[i] ? a.u8[i] - b.u8[i] : 0);
    return a;
}
/* `x` in the 16-bit lanes where `test` is 0, and 0 in the others. */
static inline wide wide_where_zero16(wide test, wide x) {
    EACH(16) x.u16[i] = test.u16[i] ? 0 : x.u16[i];
    return x;
}
/* Lane i gets lane i ^ bits. `bits` is 1, 2, 3, 4 or 7. */
static inline wide wide_swap32(wide a, int bits) { wide x; EACH(8) x.u32[i] = a.u32[i ^ bits]; return x; }
/* Lane i comes from `b` if i & bit, else from `a`. `bit` is 1, 2 or 4. */
static inline wide wide_blend32(wide a, wide b, int bit) {
    EACH(8) a.u32[i] = i & bit ? b.u32[i] : a.u32[i];
    return a;
}
/* `x` in the lanes where `a` is not above `b`, and 0 in the others. Both are below 2^31. */
static inline wide wide_unless_above32(wide x, wide a, wide b) {
    EACH(8) x.u32[i] = (int32_t)a.u32[i] > (int32_t)b.u32[i] ? 0 : x.u32[i];
    return x;
}
/* One bit for each 64-bit word that is not 0. */
static inline unsigned wide_filled_words(wide a) {
    unsigned filled = 0;
    EACH(4) filled |= (unsigned)(a.u64[i] != 0) << i;
    return filled;
}
static inline int wide_any(wide a) { return (a.u64[0] | a.u64[1] | a.u64[2] | a.u64[3]) != 0; }

#undef EACH
