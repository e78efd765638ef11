cimport numpy

from nsga_core._core.arrays cimport Indices, indices, new_indices
from nsga_core._core.types cimport f64, i32, isize

import numpy as np

numpy.import_array()


cdef class Random:
    """The one source of chance in a run."""

    def __init__(self, state):
        self.restore(state)

    def restore(self, state):
        self.stream.a, self.stream.b, self.stream.c, self.stream.d = state

    @property
    def state(self):
        return [self.stream.a, self.stream.b, self.stream.c, self.stream.d]

    def seed(self):
        """64 bits with which to start another stream."""
        return next_bits(&self.stream)

    def generator(self):
        """A NumPy generator on a stream of its own."""
        return np.random.default_rng(self.seed())

    def subset(self, isize count, f64 probability):
        """Each of 0 to count - 1, with that probability."""
        chosen = new_indices(count)
        cdef i32* out = indices(chosen).values
        cdef Stream stream = self.stream
        cdef isize i, size = 0
        for i in range(count):
            out[size] = <i32>i
            size += probability >= 1 or uniform(&stream) < probability
        self.stream = stream
        return chosen if size == count else chosen[:size]

    def integers(self, isize end, isize count):
        drawn = new_indices(count)
        cdef i32* out = indices(drawn).values
        cdef isize i
        for i in range(count):
            out[i] = below(&self.stream, end)
        return drawn

    def deal(self, values, isize piles):
        """Put each value on one of that many piles."""
        cdef Indices given = indices(values)
        cdef i32* out
        cdef isize i, pile, size
        cdef Stream stream = self.stream
        dealt = []
        for pile in range(piles):
            chosen = new_indices(given.count)
            out, size, stream = indices(chosen).values, 0, self.stream
            for i in range(given.count):
                out[size] = given.values[i]
                size += below(&stream, piles) == pile
            dealt.append(chosen[:size])
        self.stream = stream
        return dealt
