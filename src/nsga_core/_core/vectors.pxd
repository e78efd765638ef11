# The kernels of native/vectors.h, in the best build that this processor can run.
from nsga_core._core.types cimport f64, i32, isize, u16

cdef extern from "vectors.h" nogil:
    enum:
        NETWORK_MOST "NSGA_NETWORK_MOST"
        BITSET_BLOCK "NSGA_BITSET_BLOCK"
        TIED "NSGA_TIED"
        UNPLACED "NSGA_UNPLACED"
        BLOCK "NSGA_BLOCK"
        MAX_AXES "NSGA_MAX_AXES"
        RUN "NSGA_RUN"

    ctypedef struct Points "nsga_points":
        const i32* rows
        isize stride
        isize width
        i32* rank

    ctypedef struct Axis "nsga_axis":
        i32 column
        i32 low
        i32 high

    ctypedef struct Kernels "nsga_kernels":
        int (*place_values)(const f64*, const isize*, isize, void*, u16*, u16*) noexcept nogil
        void (*rank_by_bitsets)(const u16*, isize, isize, const u16*, isize, u16*,
                                void*) noexcept nogil
        void (*bounds)(const Points*, const i32*, isize, i32*, i32*) noexcept nogil
        isize (*keep_inside)(const Points*, i32*, isize, const i32*, const i32*) noexcept nogil
        void (*rank_run)(const Points*, isize, isize, i32*) noexcept nogil
        void (*raise_ranks)(const Points*, const i32*, isize, const i32*, isize, const Axis*,
                            int, void*) noexcept nogil

    isize network_size "nsga_network_size"(isize count)
    size_t bitset_bytes "nsga_bitset_bytes"(isize total)
    size_t leaf_bytes "nsga_leaf_bytes"(isize targets)

cdef const Kernels* kernels() noexcept nogil
