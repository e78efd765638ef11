# Exact hypervolume contributions. A point is given by its depths: how far it lies below the
# reference point in each objective. It covers the box from the origin to there.
from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch

# Some of the rows of `depths`, by falling last depth.
cdef struct Boxes:
    const f64* depths
    isize stride
    i32* members
    isize count

cdef struct Room:
    f64* values
    i32* numbers

# For sets of up to `most` points.
cdef Room take_room(Scratch* scratch, isize most, isize m) noexcept nogil
cdef void add_box(Boxes* boxes, isize m, i32 row) noexcept nogil
cdef void remove_box(Boxes* boxes, i32 row) noexcept nogil
# The volume that `row` covers, in the first m columns, and no other member does.
cdef f64 exclusive_volume(const Boxes* boxes, isize m, i32 row, Room room) noexcept nogil
