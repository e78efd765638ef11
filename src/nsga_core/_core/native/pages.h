/* Large buffers are read all over, so huge pages spare them both faults and TLB misses. */
#ifndef NSGA_PAGES_H
#define NSGA_PAGES_H

#include <stddef.h>
#include <stdint.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

static inline void nsga_prefer_huge_pages(void *buffer, size_t size) {
#ifdef MADV_HUGEPAGE
    size_t skipped = -(uintptr_t)buffer & 4095;
    if (buffer && size >= (size_t)4 << 20) madvise((char *)buffer + skipped, size - skipped, MADV_HUGEPAGE);
#else
    (void)buffer, (void)size;
#endif
}

#endif
