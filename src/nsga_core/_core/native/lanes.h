/* The vector operations that the kernels are written in, for the instruction set being built.
   A `quad` is four 32-bit integers. A `wide` is 256 bits, read as bytes, or as lanes of 16 or 32. */
#ifndef NSGA_LANES_H
#define NSGA_LANES_H

#include <stdint.h>
#include <string.h>

#include "platform.h"

#if defined(NSGA_LANES_AVX2)
#include "lanes_avx2.h"
#elif defined(NSGA_LANES_NEON)
#include "lanes_neon.h"
#else
#include "lanes_portable.h"
#endif

/* The number of the lowest bit that is set, counting through four 64-bit words. There is one. */
static inline int wide_lowest_bit(const wide *a) {
    const int word = nsga_lowest_bit(wide_filled_words(*a));
    uint64_t bits;
    memcpy(&bits, (const char *)a + 8 * word, 8);
    return 64 * word + nsga_lowest_bit(bits);
}

#endif
