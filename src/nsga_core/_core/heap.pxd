# A binary heap with the least key on top, for greedy choices whose keys are refreshed lazily.
from nsga_core._core.types cimport f64, isize

cdef struct Keyed:
    f64 key
    isize item


cdef inline void sift_down(Keyed* heap, isize size, isize node) noexcept nogil:
    cdef Keyed moving = heap[node]
    cdef isize child = 2 * node + 1
    while child < size:
        child += child + 1 < size and heap[child + 1].key < heap[child].key
        if not heap[child].key < moving.key:
            break
        heap[node] = heap[child]
        node, child = child, 2 * child + 1
    heap[node] = moving


cdef inline void make_heap(Keyed* heap, isize size) noexcept nogil:
    cdef isize node
    for node in range(size // 2 - 1, -1, -1):
        sift_down(heap, size, node)


cdef inline isize pop_top(Keyed* heap, isize size) noexcept nogil:
    """The heap is then one shorter."""
    cdef isize item = heap[0].item
    heap[0] = heap[size - 1]
    sift_down(heap, size - 1, 0)
    return item


cdef inline bint stays_on_top(Keyed* heap, isize size, f64 key) noexcept nogil:
    """Gives the top item its present key, which can only have risen."""
    cdef isize item = heap[0].item
    heap[0].key = key
    sift_down(heap, size, 0)
    return heap[0].item == item
