# Three objectives take one sweep. More are reduced to that as in WFG (While et al. 2012).
from libc.string cimport memmove

from nsga_core._core.types cimport f64, i32, isize
from nsga_core._core.workspace cimport Scratch, take


cdef Room take_room(Scratch* scratch, isize most, isize m) noexcept nogil:
    cdef isize levels = max(m - 2, 1)
    cdef f64* values = <f64*>take(scratch, levels * (most + 2) * (m + 1), sizeof(f64))
    return Room(values, <i32*>take(scratch, levels * (most + 2), sizeof(i32)))


cdef void add_box(Boxes* boxes, isize m, i32 row) noexcept nogil:
    cdef const f64* last = boxes.depths + m - 1
    cdef isize place = boxes.count
    while place and last[boxes.members[place - 1] * boxes.stride] < last[row * boxes.stride]:
        boxes.members[place] = boxes.members[place - 1]
        place -= 1
    boxes.members[place] = row
    boxes.count += 1


cdef void remove_box(Boxes* boxes, i32 row) noexcept nogil:
    cdef isize place = 0
    while boxes.members[place] != row:
        place += 1
    boxes.count -= 1
    memmove(boxes.members + place, boxes.members + place + 1, (boxes.count - place) * sizeof(i32))


cdef f64 exclusive_area(const Boxes* boxes, isize m, i32 row) noexcept nogil:
    """One objective is a second one in which every box is as wide as any other."""
    cdef const f64* own = boxes.depths + row * boxes.stride
    cdef const f64* other
    cdef f64 width = own[0] if m == 2 else 1, level = own[m - 1], area = 0
    cdef isize i
    for i in range(boxes.count):
        other = boxes.depths + boxes.members[i] * boxes.stride
        if boxes.members[i] != row:
            area += width * max(level - other[m - 1], 0.0)
            level = min(level, other[m - 1])
            width = min(width, own[0] - other[0]) if m == 2 else 0
            if width <= 0:
                return area
    return area + width * level


cdef inline f64 add_corner(f64* corners, isize* count, f64 x, f64 y) noexcept nogil:
    """Returns the area gained. Corners go by rising x and falling y, between two at the ends."""
    cdef isize end = 1, first
    while corners[2 * end] < x:
        end += 1
    cdef f64 floor = corners[2 * end + 1], right = x, area = 0
    if floor >= y:
        return 0
    first = end
    while corners[2 * first - 1] < y:
        first -= 1
        area += (right - corners[2 * first]) * (y - floor)
        right, floor = corners[2 * first], corners[2 * first + 1]
    area += (right - corners[2 * first - 2]) * (y - floor)
    memmove(corners + 2 * first + 2, corners + 2 * end, 2 * (count[0] - end) * sizeof(f64))
    corners[2 * first], corners[2 * first + 1] = x, y
    count[0] += first + 1 - end
    return area


cdef f64 sweep_exclusive(const Boxes* boxes, i32 row, f64* corners) noexcept nogil:
    cdef const f64* own = boxes.depths + row * boxes.stride
    cdef const f64* other
    cdef f64 area = own[0] * own[1], level = own[2], volume = 0, left = 0, bottom = 0
    cdef isize i, count = 2
    corners[0], corners[1], corners[2], corners[3] = 0, own[1], own[0], 0
    for i in range(boxes.count):
        other = boxes.depths + boxes.members[i] * boxes.stride
        if (other[0] <= left) | (other[1] <= bottom) | (boxes.members[i] == row):
            continue
        volume += area * max(level - other[2], 0.0)
        level = min(level, other[2])
        if other[0] >= own[0] and other[1] >= own[1]:
            return volume
        left = other[0] if other[1] >= own[1] else left
        bottom = other[1] if other[0] >= own[0] else bottom
        area -= add_corner(corners, &count, min(other[0], own[0]), min(other[1], own[1]))
    return volume + area * level


cdef inline bint is_covered(const f64* box, const f64* boxes, isize count, isize m) noexcept nogil:
    cdef isize i, c
    for i in range(count):
        for c in range(m - 1):
            if boxes[i * m + c] < box[c]:
                break
        else:
            return True
    return False


cdef f64 exclusive_volume(const Boxes* boxes, isize m, i32 row, Room room) noexcept nogil:
    if m < 3:
        return exclusive_area(boxes, m, row)
    if m == 3:
        return sweep_exclusive(boxes, row, room.values)
    # The others, cut to this box, are taken from the deepest on. Each adds a slab to their union.
    cdef const f64* own = boxes.depths + row * boxes.stride
    cdef Boxes cut = Boxes(room.values, m, room.numbers, 0)
    cdef Room rest = Room(room.values + (boxes.count + 1) * m, room.numbers + boxes.count)
    cdef f64* box
    cdef f64 volume = 1
    cdef isize i, c
    for c in range(m):
        volume *= own[c]
    for i in range(boxes.count):
        box = room.values + cut.count * m
        for c in range(m):
            box[c] = min(own[c], boxes.depths[boxes.members[i] * boxes.stride + c])
        if boxes.members[i] != row and not is_covered(box, room.values, cut.count, m):
            volume -= box[m - 1] * exclusive_volume(&cut, m - 1, <i32>cut.count, rest)
            add_box(&cut, m - 1, <i32>cut.count)
    return max(volume, 0.0)
