cdef extern from "dispatch.h" nogil:
    const Kernels portable_kernels "nsga_kernels_portable"
    const Kernels* avx2_kernels "nsga_avx2_kernels"()
    const Kernels* neon_kernels "nsga_neon_kernels"()

cdef const Kernels* chosen = NULL


cdef const Kernels* kernels() noexcept nogil:
    return chosen


cdef const Kernels* build_named(str name) noexcept:
    if name == "portable":
        return &portable_kernels
    return avx2_kernels() if name == "avx2" else neon_kernels() if name == "neon" else NULL


def instruction_sets():
    """The builds that this processor can run, the fastest last."""
    return [name for name in ("portable", "neon", "avx2") if build_named(name)]


def instruction_set():
    """The build in use."""
    return next(name for name in instruction_sets() if build_named(name) == chosen)


def force(name):
    """For tests and benchmarks: use that build."""
    global chosen
    if build_named(name) == NULL:
        raise ValueError(f"cannot use {name!r} here")
    chosen = build_named(name)


force(instruction_sets().pop())
