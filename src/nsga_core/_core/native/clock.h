/* Seconds on a clock that never runs backwards. */
#ifndef NSGA_CLOCK_H
#define NSGA_CLOCK_H

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
static inline double nsga_now(void) { return 1e-3 * (double)GetTickCount64(); }
#else
#include <time.h>
static inline double nsga_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#endif
