# Reduce a link to rows + columns flows, with the same totals and impact, at no more cost.
from nsga_core._core.models.closed_loop.data cimport Data, Link
from nsga_core._core.types cimport f64, i32
from nsga_core._core.workspace cimport Scratch

# Each buffer holds rows + columns + 1 items, and `cycles` twice that.
cdef struct Forest:
    i32* used  # by slot: an arc that has flow
    i32* parent  # by node
    i32* via  # the slot of the arc to the parent
    f64* cycles  # by cycle and slot: 1 or -1 for the arc's direction in the cycle, or 0

cdef void take_forest(Scratch* scratch, const Data* data, Forest* forest) noexcept nogil

# `flow` begins at the link's first arc.
cdef void cancel_cycles(Forest* forest, const Data* data, const Link* link,
                        f64* flow) noexcept nogil
