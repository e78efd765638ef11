/* The few things that differ between compilers and systems. */
#ifndef NSGA_PLATFORM_H
#define NSGA_PLATFORM_H

#include <stdint.h>
#include <string.h>

#ifndef NSGA_CHECKED
#define NSGA_CHECKED 0
#endif

#ifdef _MSC_VER
#include <intrin.h>
static inline int nsga_lowest_bit(uint64_t x) { unsigned long i; _BitScanForward64(&i, x); return (int)i; }
static inline int nsga_highest_bit(uint64_t x) { unsigned long i; _BitScanReverse64(&i, x); return (int)i; }
#define NSGA_INLINE static __forceinline
#define nsga_prefetch(address) ((void)(address))
#define nsga_prefetch_far(address) ((void)(address))
#else
static inline int nsga_lowest_bit(uint64_t x) { return __builtin_ctzll(x); }
static inline int nsga_highest_bit(uint64_t x) { return 63 - __builtin_clzll(x); }
#define NSGA_INLINE static inline __attribute__((always_inline))
#define nsga_prefetch(address) __builtin_prefetch(address)
/* Into the second-level cache, which can wait for more lines at once. */
#define nsga_prefetch_far(address) __builtin_prefetch(address, 0, 2)
#endif

static inline uint64_t nsga_bits_of(double x) { uint64_t b; memcpy(&b, &x, 8); return b; }
static inline double nsga_from_bits(uint64_t b) { double x; memcpy(&x, &b, 8); return x; }

#endif
