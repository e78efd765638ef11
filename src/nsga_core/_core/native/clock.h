/* Seconds on a clock that never runs backwards. */
#ifndef NSGA_CLOCK_H
#define NSGA_CLOCK_H

#ifdef _WIN32
/* Declared here, because windows.h has macros for ordinary words such as near and OUT. */
union _LARGE_INTEGER;
__declspec(dllimport) int __stdcall QueryPerformanceCounter(union _LARGE_INTEGER*);
__declspec(dllimport) int __stdcall QueryPerformanceFrequency(union _LARGE_INTEGER*);
static inline double nsga_now(void) {
    long long ticks, per_second;
    QueryPerformanceCounter((union _LARGE_INTEGER*)&ticks);
    QueryPerformanceFrequency((union _LARGE_INTEGER*)&per_second);
    return (double)ticks / (double)per_second;
}
#else
#include <time.h>
static inline double nsga_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#endif
